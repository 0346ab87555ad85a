/* Sizes batches, and builds and writes their segments. */
#include "postgres.h"

#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"

#include "index/am.h"
#include "index/direct_write.h"
#include "index/segment_maker.h"
#include "server/settings.h"

/* These bound how long a writer holds the lock: under a second for a tree, or two for a heap. */
#define MAX_TREE_POINTS (1 << 23)
#define MAX_HEAP_POINTS (1 << 22)
#define MIN_POINTS (1 << 13)

uint32
maker_limit(match_relation relation, int processes)
{
	int kilobytes = COMPAT_IS_AUTOVACUUM() && autovacuum_work_mem != -1 ? autovacuum_work_mem
	                                                                    : maintenance_work_mem;
	uint64 points =
		(uint64) Min(kilobytes / processes, settings_memory_limit) * 1024 / SEGMENT_BUILD_BYTES;

	return Max(MIN_POINTS,
	           Min(points, relation == MATCH_ORDER ? MAX_TREE_POINTS : MAX_HEAP_POINTS));
}

void
maker_begin(segment_maker *maker, index_writer *writer, uint64 origin)
{
	match_relation relation = (match_relation) writer->view.meta.relation;

	*maker = (segment_maker){.index = writer->view.index,
	                         .relation = relation,
	                         .limit = maker_limit(relation, 1),
	                         .writer = writer,
	                         .origin = origin};
}

void
maker_add(void *arg, uint64 id, const code_run *row)
{
	segment_maker *maker = arg;

	if ((uint64) maker->rows.text.length + row->count + 1 > maker->limit)
		maker_flush(maker);
	segment_batch_add(&maker->rows, id, row);
}

void
maker_flush(segment_maker *maker)
{
	int stride = maker->relation == MATCH_ORDER ? options_stride(maker->index) : 1;
	segment_draft draft;

	if (maker->rows.rows == 0)
		return;
	if (maker->writer != NULL)
	{
		segment_build(&draft, &maker->rows, maker->relation, stride);
		writer_add_segment(maker->writer, &draft, maker->origin);
		return;
	}
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_SORTING);
	segment_build(&draft, &maker->rows, maker->relation, stride);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_WRITING);
	direct_write_segment(maker->index, &draft);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_SCANNING);
}
