/* CREATE INDEX: makes the metapage, has one or more processes write segments, and lists them. */
#include "postgres.h"

#include "access/xlog.h"
#include "commands/progress.h"

#include "index/pages/direct_write.h"
#include "index/write/build.h"

IndexBuildResult *
build_index(Relation table, Relation index, IndexInfo *info)
{
	IndexBuildResult *result = palloc(sizeof(IndexBuildResult));
	XLogRecPtr redo = GetRedoRecPtr();
	build_totals totals;

	meta_create(index, MAIN_FORKNUM, am_relation(index));
	if (!build_in_parallel(table, index, info, &totals))
		totals = build_share(table, index, info, NULL, 1);
	direct_write_finish(index, redo, info->ii_Concurrent);
	result->heap_tuples = totals.table_rows;
	result->index_tuples = totals.index_rows;
	return result;
}

void
build_empty(Relation index)
{
	meta_create(index, INIT_FORKNUM, am_relation(index));
}

char *
build_phase_name(int64 phase)
{
	switch (phase)
	{
		case PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE:
			return "initializing";
		case PHASE_SCANNING:
			return "scanning table";
		case PHASE_SORTING:
			return "sorting suffixes";
		case PHASE_WRITING:
			return "writing segment";
		case PHASE_COMPARING:
			return "comparing windows";
		default:
			return NULL;
	}
}
