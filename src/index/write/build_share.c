/* One process's part of a build: scans the table into segments. */
#include "postgres.h"

#include "access/parallel.h"
#include "access/tableam.h"
#include "commands/progress.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "index/pages/direct_write.h"
#include "index/pages/pending.h"
#include "index/write/build.h"
#include "index/write/segment_maker.h"
#include "types/series.h"

typedef struct build_state
{
	segment_maker maker;
	MemoryContext batch_context, row_context;
	double index_rows;
} build_state;

static void
add_row(Relation index, ItemPointer tid, Datum *values, bool *nulls, bool alive, void *arg)
{
	build_state *state = arg;
	MemoryContext caller;
	store_reader series;
	code_run row;

	if (nulls[0])
		return;
	caller = MemoryContextSwitchTo(state->row_context);
	series_open(&series, values[0]);
	if (segment_row_of_series(&row, &series))
	{
		MemoryContextSwitchTo(state->batch_context);
		maker_add(&state->maker, row_id_of(tid), &row);
		state->index_rows++;
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(state->row_context);
}

static void
store_directly(void *index, segment_draft *draft)
{
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_WRITING);
	direct_write_segment(index, draft);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_SCANNING);
}

build_totals
build_share(Relation table, Relation index, IndexInfo *info, TableScanDesc scan, int processes)
{
	build_state state = {0};
	MemoryContext caller;
	double table_rows;

	maker_begin(&state.maker, index, processes, store_directly, index);
	caller = scope_begin_unlimited();
	state.batch_context = MemoryContextSwitchTo(caller);
	state.row_context =
		AllocSetContextCreate(state.batch_context, "opst index row", ALLOCSET_DEFAULT_SIZES);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_SCANNING);
	table_rows = table_index_build_scan(table, index, info, true, !IsParallelWorker(), add_row,
	                                    &state, scan);
	caller = MemoryContextSwitchTo(state.batch_context);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, PHASE_SORTING);
	maker_flush(&state.maker);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(state.batch_context);
	return (build_totals){table_rows, state.index_rows};
}
