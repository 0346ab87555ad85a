/* Similar shapes: op_distance, op_similar, op_similar_across and the operator <~>. */
#include "postgres.h"

#include <math.h>

#include "functions/support/call.h"
#include "functions/support/collection.h"
#include "functions/support/prepared.h"
#include "functions/similar.h"
#include "server/settings.h"
#include "types/pattern.h"
#include "types/series.h"

/* With more rows than this, fetching all the times costs less than fetching each row's. */
#define FEW_ROWS 1000

SCOPED_FUNCTION(op_distance, RETURNS_VALUE)
{
	uint32 length, other_length;
	uint32 *a = pattern_read(PG_GETARG_DATUM(0), &length);
	uint32 *b = pattern_read(PG_GETARG_DATUM(1), &other_length);

	if (length != other_length)
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		     errmsg("patterns of %u and %u points have no distance", length, other_length),
		     errhint(
				 "Give two of one length, or find the nearest window of the longer with <~>.")));
	PG_RETURN_FLOAT8(similar_distance(similar_difference(a, b, length), length));
}

similar_example *
similar_example_of(Datum value)
{
	similar_example *example = palloc(sizeof(similar_example));
	uint32 length = pattern_open((struct varlena *) DatumGetPointer(value)).count;
	uint32 *ranks;

	if (length > SIMILAR_MAX_POINTS)
		ereport(
			ERROR,
			(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		     errmsg("example has %u points, but may have at most %d", length, SIMILAR_MAX_POINTS),
		     errhint("Shorten both the series and the example with op_downsample(series, %u).",
		             (length - 1) / SIMILAR_MAX_POINTS + 1)));
	ranks = pattern_read(value, &length);
	similar_prepare(example, ranks, length);
	return example;
}

static void *
make_example(Datum value, match_relation relation)
{
	return similar_example_of(value);
}

void
similar_search_for(similar_search *search, similar_example *example, uint64 wanted, int64 bound,
                   bool overlapping)
{
	search->example = example;
	search->list = (nearest_list){.wanted = wanted,
	                              .apart = overlapping ? 1 : example->length,
	                              .bound = Min(bound, similar_bound(1, example->length))};
}

uint64
similar_k_argument(FunctionCallInfo fcinfo, int argument)
{
	int64 k = PG_ARGISNULL(argument) ? PG_INT64_MAX : PG_GETARG_INT64(argument);

	call_at_least(k, 1, "k", "Give the number of windows that you want, or NULL for all.");
	return call_rows_allowed(k) ? k : (int64) settings_max_rows + 1;
}

double
similar_distance_argument(FunctionCallInfo fcinfo, int argument)
{
	double max_distance = PG_ARGISNULL(argument) ? 1 : PG_GETARG_FLOAT8(argument);

	if (isnan(max_distance) || max_distance < 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("max_distance must be at least 0, not %g", max_distance),
		                errhint("Distances are from 0 to 1; give NULL for no bound.")));
	return max_distance;
}

void
similar_search_begin(similar_search *search, FunctionCallInfo fcinfo, int first, bool overlapping)
{
	uint64 k = similar_k_argument(fcinfo, first + 1);
	double max_distance = similar_distance_argument(fcinfo, first + 2);
	similar_example *example = prepared_argument(fcinfo, first, MATCH_ORDER, make_example);

	similar_search_for(search, example, k, similar_bound(max_distance, example->length),
	                   overlapping);
}

void
similar_check_rows(uint64 count)
{
	call_check_rows(count, "Give a smaller k or max_distance.");
}

void
similar_search_finish(similar_search *search)
{
	nearest_finish(&search->list);
	similar_check_rows(search->list.count);
}

static void
put_window(call_rows *rows, const similar_search *search, store_reader *series, uint64 key,
           uint64 origin)
{
	uint32 length = search->example->length;

	call_put_window(rows, series, (uint32) (NEAREST_PLACE(key) - origin), length);
	call_put(rows, Float8GetDatum(similar_distance(NEAREST_DIFFERENCE(key), length)));
}

/* Returns false if there is nothing to search. */
static bool
begin_call(call_rows *rows, similar_search *search, FunctionCallInfo fcinfo)
{
	call_rows_begin(rows, fcinfo);
	if (PG_ARGISNULL(0) || pattern_is_missing(fcinfo, 1, "example") || PG_ARGISNULL(4))
		return false;
	similar_search_begin(search, fcinfo, 1, PG_GETARG_BOOL(4));
	return true;
}

SCOPED_FUNCTION(op_similar, RETURNS_VALUE)
{
	similar_search search;
	store_reader series;
	call_rows rows;

	if (!begin_call(&rows, &search, fcinfo))
		return (Datum) 0;
	series_open(&series, PG_GETARG_DATUM(0));
	similar_series(search.example, &series, 0, &search.list);
	similar_search_finish(&search);
	if (search.list.count > FEW_ROWS)
		store_keep_times(&series);
	for (size_t i = 0; i < search.list.count; i++)
	{
		put_window(&rows, &search, &series, search.list.keys[i], 0);
		call_end_row(&rows);
	}
	return (Datum) 0;
}

SCOPED_FUNCTION(op_similar_across, RETURNS_VALUE)
{
	similar_search search;
	collection all;
	call_rows rows;

	if (!begin_call(&rows, &search, fcinfo))
		return (Datum) 0;
	collection_open(&all, PG_GETARG_ARRAYTYPE_P(0), 0);
	for (int i = 0; i < all.count; host_tick(i++))
		if (all.elements[i] != (Datum) 0)
			similar_series(search.example, collection_series(&all, i), all.starts[i], &search.list);
	similar_search_finish(&search);
	for (size_t i = 0; i < search.list.count; i++)
	{
		int number = collection_find(&all, NEAREST_PLACE(search.list.keys[i]));

		put_window(&rows, &search, collection_series(&all, number), search.list.keys[i],
		           all.starts[number]);
		call_put(&rows, Int32GetDatum(all.first_subscript + number));
		call_end_row(&rows);
	}
	return (Datum) 0;
}

SCOPED_FUNCTION(op_least_distance, RETURNS_VALUE)
{
	similar_search search;
	store_reader series;

	similar_search_for(&search, prepared_argument(fcinfo, 1, MATCH_ORDER, make_example), 1,
	                   PG_INT64_MAX, true);
	series_open(&series, PG_GETARG_DATUM(0));
	similar_series(search.example, &series, 0, &search.list);
	nearest_finish(&search.list);
	if (search.list.count == 0)
		PG_RETURN_NULL();
	PG_RETURN_FLOAT8(
		similar_distance(NEAREST_DIFFERENCE(search.list.keys[0]), search.example->length));
}
