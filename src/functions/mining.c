/* op_maximal, op_closed and op_frequent, over one series or a collection. */
#include "postgres.h"

#include "functions/support/collection.h"
#include "functions/mining.h"
#include "types/pattern.h"
#include "types/series.h"

/* Flat data has patterns of every length, which would make the output quadratic. */
#define LONGEST_PATTERN_SHOWN 1024

mining_request
mining_request_of(FunctionCallInfo fcinfo, mining_kind kind, int lengths)
{
	int64 min_support = call_at_least(PG_GETARG_INT64(1), 2, "min_support",
	                                  "Every window occurs once; ask for patterns that repeat.");

	return (mining_request){.kind = kind,
	                        .min_support = Min(min_support, PG_INT32_MAX),
	                        .min_length = call_bound(fcinfo, lengths, 1),
	                        .max_length = call_bound(fcinfo, lengths + 1, PG_INT32_MAX)};
}

void
mining_check_length(uint64 length)
{
	if (length > RANK_TEXT_MAX_LENGTH)
		ereport(ERROR,
		        (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		         errmsg("cannot mine more than %d points at once", RANK_TEXT_MAX_LENGTH),
		         errhint("Mine parts of the collection, and add up supports with op_counts.")));
}

void
mining_report(const packed_text *text, const mining_request *request, mining_emit emit, void *arg)
{
	miner state;

	mining_run(&state, text, request);
	if (request->kind == MINING_FREQUENT)
		call_check_rows(
			mining_count(&state),
			"Raise min_support, set max_length, or mine closed patterns, which lose nothing.");
	mining_each(&state, emit, arg);
}

void *
mining_put_pattern(call_rows *rows, const packed_text *text, const mined_pattern *found)
{
	uint32 buffer[LONGEST_PATTERN_SHOWN];
	Datum pattern = (Datum) 0;

	if (found->length <= LONGEST_PATTERN_SHOWN)
		call_put(rows, pattern = pattern_of_numbers(
						   packed_ranks(text, found->start, found->length, buffer), found->length));
	else
		call_put_null(rows);
	call_put(rows, Int32GetDatum(found->length));
	call_put(rows, Int64GetDatum(found->support));
	call_put(rows, Int64GetDatum(found->extension_support));
	return DatumGetPointer(pattern);
}

typedef struct mining_call
{
	call_rows rows;
	text_packer packer;
	mining_request request;
	store_reader series;
	collection all; /* in place of that, for the _across forms */
} mining_call;

/* A NULL element is a series of no points, so that numbers stay in step. */
static void
add_series(text_packer *packer, store_reader *series)
{
	if (series != NULL)
		rank_text_of_series(series, packer_room(packer, series->length));
	packer_add(packer, series != NULL ? series->length : 0);
}

static void
read_one(mining_call *call, Datum series)
{
	series_open(&call->series, series);
	packer_begin(&call->packer, (uint64) call->series.length + 1, mining_most_wide());
	add_series(&call->packer, &call->series);
	store_keep_times(&call->series);
}

static void
read_collection(mining_call *call, ArrayType *array)
{
	collection *all = &call->all;

	collection_open(all, array, 1);
	mining_check_length(all->starts[all->count]);
	packer_begin(&call->packer, all->starts[all->count], mining_most_wide());
	for (int i = 0; i < all->count; host_tick(i++))
		add_series(&call->packer, all->elements[i] != (Datum) 0 ? collection_series(all, i) : NULL);
	call->request.series_starts = call->packer.starts;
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
	void *pattern = mining_put_pattern(&call->rows, &call->packer.text, found);

	call_put(&call->rows, Int32GetDatum(start + 1));
	call_put_time(&call->rows, series, start);
	call_put_time(&call->rows, series, start + found->length - 1);
	if (across)
	{
		call_put(&call->rows, Int32GetDatum(call->all.first_subscript + found->series_no));
		call_put(&call->rows, Int32GetDatum(found->series_count));
	}
	call_end_row(&call->rows);
	host_free(pattern);
}

static Datum
mine(FunctionCallInfo fcinfo, mining_kind kind, bool across)
{
	mining_call call = {0};

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		return (Datum) 0;
	call.request = mining_request_of(fcinfo, kind, 2);
	if (across)
		read_collection(&call, PG_GETARG_ARRAYTYPE_P(0));
	else
		read_one(&call, PG_GETARG_DATUM(0));
	packer_end(&call.packer);
	mining_report(&call.packer.text, &call.request, put_pattern, &call);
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
