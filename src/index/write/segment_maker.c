/* Sizes segments, and chooses their kind. */
#include "postgres.h"

#include "miscadmin.h"
#include "postmaster/autovacuum.h"
#include "utils/guc.h"

#include "index/am.h"
#include "index/write/segment_maker.h"
#include "server/settings.h"

/* A position then takes 29 bits, and a merge's temporary files at most 9 GB. */
#define MOST_POINTS ((1 << 29) - 1)

/* Past this, sorting by key is so much faster that a tree's or heap's depth is not worth having. */
#define MOST_BATCH_POINTS (1 << 22)

/* The least lets an insert's merge do without files. More than the most would be no faster. */
#define LEAST_SORT_BYTES ((size_t) 24 << 20)
#define MOST_SORT_BYTES ((size_t) 128 << 20)

static size_t
memory_for(int processes)
{
	int kilobytes = COMPAT_IS_AUTOVACUUM() && autovacuum_work_mem != -1 ? autovacuum_work_mem
	                                                                    : maintenance_work_mem;

	return (size_t) Min(kilobytes / processes, settings_memory_limit) * 1024;
}

/* A VACUUM that always passed temp_file_limit would never finish. */
uint32
maker_most_points(void)
{
	if (temp_file_limit < 0)
		return MOST_POINTS;
	return Min(MOST_POINTS, Max((uint64) temp_file_limit * 1024 / KEYED_FILE_BYTES,
	                            LEAST_SORT_BYTES / KEYED_MEMORY_BYTES));
}

static void
begin(segment_maker *maker, Relation index, size_t memory, maker_store store, void *arg)
{
	match_relation relation = am_relation(index);

	*maker = (segment_maker){.store = store, .arg = arg};
	keyed_begin(&maker->keyed, relation, relation == MATCH_ORDER ? options_stride(index) : 1,
	            Max(LEAST_SORT_BYTES, Min(memory, MOST_SORT_BYTES)));
}

void
maker_begin(segment_maker *maker, Relation index, maker_store store, void *arg)
{
	begin(maker, index, memory_for(1), store, arg);
}

void
maker_begin_build(segment_maker *maker, Relation index, int processes, maker_store store, void *arg)
{
	begin(maker, index, memory_for(processes), store, arg);
	maker->batch_limit = Min(memory_for(processes) / SEGMENT_BUILD_BYTES, MOST_BATCH_POINTS);
}

static void
add_keyed(void *arg, uint64 id, const code_run *row)
{
	segment_maker *maker = arg;

	if ((uint64) maker->keyed.header.length + row->count >= maker_most_points())
		maker_flush(maker);
	keyed_add(&maker->keyed, id, row);
}

void
maker_add(void *arg, uint64 id, const code_run *row)
{
	segment_maker *maker = arg;

	if ((uint64) maker->batch.text.length + row->count < maker->batch_limit)
	{
		segment_batch_add(&maker->batch, id, row);
		return;
	}
	maker->batch_limit = 0;
	segment_batch_drain(&maker->batch, add_keyed, maker);
	add_keyed(maker, id, row);
}

void
maker_flush(segment_maker *maker)
{
	segment_draft draft;

	if (maker->keyed.header.rows > 0)
		keyed_build(&draft, &maker->keyed);
	else if (maker->batch_limit > 0 && maker->batch.rows > 0)
		segment_build(&draft, &maker->batch, (match_relation) maker->keyed.header.relation,
		              maker->keyed.header.stride);
	else
		return;
	maker->store(maker->arg, &draft);
}
