/* op_index_info. */
#include "postgres.h"

#include "access/htup_details.h"
#include "funcapi.h"

#include "index/meta.h"
#include "index/named_index.h"
#include "index/totals.h"

#define INFO_COUNTS 7

static void
add_counts(Relation table, Relation index, void *arg)
{
	index_totals totals = totals_of_index(index);
	int64 counts[INFO_COUNTS] = {totals.segments,
	                             totals.series,
	                             totals.points,
	                             totals.pending_points,
	                             totals.dead_points,
	                             totals.blocks * BLCKSZ,
	                             totals.free_blocks * BLCKSZ};

	for (int i = 0; i < INFO_COUNTS; i++)
		((int64 *) arg)[i] += counts[i];
}

OPST_FUNCTION(op_index_info);
Datum
op_index_info(PG_FUNCTION_ARGS)
{
	Datum values[1 + INFO_COUNTS] = {Int32GetDatum(META_VERSION)};
	bool nulls[1 + INFO_COUNTS] = {false};
	int64 counts[INFO_COUNTS] = {0};
	TupleDesc columns;

	if (get_call_result_type(fcinfo, NULL, &columns) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	named_index_visit(PG_GETARG_OID(0), false, add_counts, counts);
	for (int i = 0; i < INFO_COUNTS; i++)
		values[1 + i] = Int64GetDatum(counts[i]);
	return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values, nulls));
}
