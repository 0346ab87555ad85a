/* Sizes segments and their loads. */
#include "postgres.h"

#include "commands/tablespace.h"
#include "miscadmin.h"
#include "postmaster/autovacuum.h"
#include "utils/guc.h"

#include "index/am.h"
#include "index/write/segment_maker.h"
#include "server/settings.h"

/* A position then takes 29 bits, and a merge's temporary files at most 9 GB. */
#define MOST_POINTS ((1 << 29) - 1)

/* Smaller loads would make lookups on repetitive data slow, and larger ones would slow builds. */
#define LEAST_SORT_BYTES ((size_t) 24 << 20)
#define MOST_SORT_BYTES ((size_t) 160 << 20)

static size_t
memory_for(int processes)
{
	int kilobytes = COMPAT_IS_AUTOVACUUM() && autovacuum_work_mem != -1 ? autovacuum_work_mem
	                                                                    : maintenance_work_mem;
	size_t bytes = (size_t) Min(kilobytes / processes, settings_memory_limit) * 1024;

	return Max(LEAST_SORT_BYTES, Min(bytes, MOST_SORT_BYTES));
}

/* A VACUUM that always passed temp_file_limit would never finish. */
uint32
maker_most_points(void)
{
	if (temp_file_limit < 0)
		return MOST_POINTS;
	return Min(MOST_POINTS, Max((uint64) temp_file_limit * 1024 / DRAFT_FILE_BYTES,
	                            draft_load(LEAST_SORT_BYTES)));
}

void
maker_begin(segment_maker *maker, Relation index, int processes, maker_store store, void *arg)
{
	match_relation relation = am_relation(index);

	PrepareTempTablespaces();
	*maker = (segment_maker){.store = store, .arg = arg};
	draft_begin(&maker->draft, relation, relation == MATCH_ORDER ? options_stride(index) : 1,
	            memory_for(processes));
}

void
maker_add(void *arg, uint64 id, const code_run *row)
{
	segment_maker *maker = arg;

	if ((uint64) maker->draft.header.length + row->count >= maker_most_points())
		maker_flush(maker);
	draft_add(&maker->draft, id, row);
}

void
maker_flush(segment_maker *maker)
{
	if (maker->draft.header.rows == 0)
		return;
	draft_finish(&maker->draft);
	maker->store(maker->arg, &maker->draft);
}
