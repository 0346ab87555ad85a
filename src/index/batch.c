/* Sizes batches, and builds and writes their segments. */
#include "postgres.h"

#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"

#include "index/am.h"
#include "index/batch.h"
#include "index/load.h"
#include "server/settings.h"

/* These bound how long a writer holds the lock: under a second for a tree, or two for a heap. */
#define MAX_TREE_POINTS (1 << 23)
#define MAX_HEAP_POINTS (1 << 22)
#define MIN_POINTS (1 << 13)

uint32
batch_limit(match_relation relation, int processes)
{
	int kilobytes = COMPAT_IS_AUTOVACUUM() && autovacuum_work_mem != -1 ? autovacuum_work_mem
	                                                                    : maintenance_work_mem;
	uint64 points =
		(uint64) Min(kilobytes / processes, settings_memory_limit) * 1024 / SEGMENT_BUILD_BYTES;

	return Max(MIN_POINTS,
	           Min(points, relation == MATCH_ORDER ? MAX_TREE_POINTS : MAX_HEAP_POINTS));
}

void
batch_begin(index_batch *batch, index_writer *writer, uint64 origin)
{
	match_relation relation = (match_relation) writer->view.meta.relation;

	*batch = (index_batch){.index = writer->view.index,
	                       .relation = relation,
	                       .limit = batch_limit(relation, 1),
	                       .writer = writer,
	                       .origin = origin};
}

void
batch_add(void *arg, uint64 id, const code_run *row)
{
	index_batch *batch = arg;

	if ((uint64) batch->rows.text.length + row->count + 1 > batch->limit)
		batch_flush(batch);
	segment_batch_add(&batch->rows, id, row);
}

void
batch_flush(index_batch *batch)
{
	int stride = batch->relation == MATCH_ORDER ? options_stride(batch->index) : 1;
	segment_draft draft;

	if (batch->rows.rows == 0)
		return;
	if (batch->writer != NULL)
	{
		segment_build(&draft, &batch->rows, batch->relation, stride);
		writer_add_segment(batch->writer, &draft, batch->origin);
		return;
	}
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_SORTING);
	segment_build(&draft, &batch->rows, batch->relation, stride);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_WRITING);
	load_segment(batch->index, &draft);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_SCANNING);
}
