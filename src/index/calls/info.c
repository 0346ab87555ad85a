/* op_index_info: what an index holds, summed over its segments. */
#include "postgres.h"

#include "access/htup_details.h"
#include "funcapi.h"

#include "index/calls/named_index.h"
#include "index/pages/meta.h"
#include "index/pages/totals.h"

/* Before ALTER EXTENSION UPDATE, the function lacks the last. */
#define INFO_COLUMNS 9

static void
add_counts(Relation table, Relation index, void *arg)
{
	index_totals totals = totals_of_index(index);
	int64 *sums = arg, counts[INFO_COLUMNS] = {totals.version,
	                                           totals.segments,
	                                           totals.series,
	                                           totals.points,
	                                           totals.pending_points,
	                                           totals.dead_points,
	                                           totals.blocks * BLCKSZ,
	                                           totals.free_blocks * BLCKSZ,
	                                           totals.points_without_tree};

	sums[0] = Max(sums[0], counts[0]);
	for (int i = 1; i < INFO_COLUMNS; i++)
		sums[i] += counts[i];
}

OPST_FUNCTION(op_index_info);
Datum
op_index_info(PG_FUNCTION_ARGS)
{
	Datum values[INFO_COLUMNS];
	bool nulls[INFO_COLUMNS] = {false};
	int64 counts[INFO_COLUMNS] = {0};
	TupleDesc columns;

	if (get_call_result_type(fcinfo, NULL, &columns) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	named_index_visit(PG_GETARG_OID(0), INDEX_READ, add_counts, counts);
	for (int i = 0; i < INFO_COLUMNS; i++)
		values[i] = Int64GetDatum(counts[i]);
	values[0] = Int32GetDatum(counts[0] > 0 ? counts[0] : META_VERSION);
	return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values, nulls));
}
