/* op_maximal, op_closed and op_frequent, over one series or a collection. */
#include "postgres.h"

#include "core/tree/mining.h"
#include "functions/call.h"
#include "functions/collection.h"
#include "types/pattern.h"
#include "types/series.h"

/* Flat data has patterns of every length, which would make the output quadratic. */
#define LONGEST_PATTERN_SHOWN 1024

typedef struct mining_call
{
	call_rows rows;
	rank_text text;
	mining_request request;
	store_reader series;
	collection all; /* in place of that, for the _across forms */
} mining_call;

static void
read_one(mining_call *call, Datum series)
{
	series_open(&call->series, series);
	call_text(&call->text, &call->series, TREE_BYTES);
	store_keep_times(&call->series);
}

/* Each series is followed by one gap. A NULL element is only that gap, so numbers stay in step. */
static void
read_collection(mining_call *call, ArrayType *array)
{
	collection *all = &call->all;
	uint32 *starts;
	uint64 length;

	collection_open(all, array, 1);
	length = all->starts[all->count];
	if (length > RANK_TEXT_MAX_LENGTH)
		ereport(ERROR,
		        (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		         errmsg("cannot mine more than %d points at once", RANK_TEXT_MAX_LENGTH),
		         errhint("Mine parts of the collection, and add up supports with op_counts.")));
	host_expect(length * (sizeof(uint32) + TREE_BYTES));
	rank_text_create(&call->text, (uint32) length);
	starts = HOST_NEW(uint32, all->count);
	for (int i = 0; i < all->count; host_tick(i++))
	{
		starts[i] = (uint32) all->starts[i];
		call->text.ranks[all->starts[i + 1] - 1] = RANK_GAP;
		if (all->elements[i] != (Datum) 0)
			rank_text_of_series(collection_series(all, i), call->text.ranks + starts[i]);
	}
	call->request.series_starts = starts;
	call->request.series = all->count;
}

static void
put_pattern(void *arg, const mined_pattern *found)
{
	mining_call *call = arg;
	bool across = call->request.series > 0;
	uint32 start = found->start - (across ? call->request.series_starts[found->series_no] : 0);
	store_reader *series =
		across ? collection_series(&call->all, (int) found->series_no) : &call->series;
	Datum pattern = (Datum) 0;

	if (found->length <= LONGEST_PATTERN_SHOWN)
	{
		pattern = pattern_of_numbers(call->text.ranks + found->start, found->length);
		call_put(&call->rows, pattern);
	}
	else
		call_put_null(&call->rows);
	call_put(&call->rows, Int32GetDatum(found->length));
	call_put(&call->rows, Int64GetDatum(found->support));
	call_put(&call->rows, Int64GetDatum(found->extension_support));
	call_put(&call->rows, Int32GetDatum(start + 1));
	call_put_time(&call->rows, series, start);
	call_put_time(&call->rows, series, start + found->length - 1);
	if (across)
	{
		call_put(&call->rows, Int32GetDatum(call->all.first_subscript + found->series_no));
		call_put(&call->rows, Int32GetDatum(found->series_count));
	}
	call_end_row(&call->rows);
	host_free(DatumGetPointer(pattern));
}

static Datum
mine(FunctionCallInfo fcinfo, mining_kind kind, bool across)
{
	mining_call call = {.request.kind = kind};
	int64 min_support;
	miner state;

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		return (Datum) 0;
	min_support = call_at_least(PG_GETARG_INT64(1), 2, "min_support",
	                            "Every window occurs once; ask for patterns that repeat.");
	call.request.min_support = Min(min_support, PG_INT32_MAX);
	call.request.min_length = call_bound(fcinfo, 2, 1);
	call.request.max_length = call_bound(fcinfo, 3, PG_INT32_MAX);
	if (across)
		read_collection(&call, PG_GETARG_ARRAYTYPE_P(0));
	else
		read_one(&call, PG_GETARG_DATUM(0));
	mining_run(&state, &call.text, &call.request);
	if (kind == MINING_FREQUENT)
		call_check_rows(
			mining_count(&state),
			"Raise min_support, set max_length, or use op_closed, which loses nothing.");
	mining_each(&state, put_pattern, &call);
	return (Datum) 0;
}

#define MINING_FUNCTION(name, kind, across)                                                        \
	SCOPED_FUNCTION(name, RETURNS_VALUE)                                                           \
	{                                                                                              \
		return mine(fcinfo, kind, across);                                                         \
	}

MINING_FUNCTION(op_frequent, MINING_FREQUENT, false)
MINING_FUNCTION(op_closed, MINING_CLOSED, false)
MINING_FUNCTION(op_maximal, MINING_MAXIMAL, false)
MINING_FUNCTION(op_frequent_across, MINING_FREQUENT, true)
MINING_FUNCTION(op_closed_across, MINING_CLOSED, true)
MINING_FUNCTION(op_maximal_across, MINING_MAXIMAL, true)
