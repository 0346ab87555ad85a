/*
 * opseries_agg and op_shape_agg. Their state is a point_list, which the final functions only read.
 */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "types/pattern.h"
#include "types/points.h"

static point_list *
list_of(FunctionCallInfo fcinfo, bool timed)
{
	MemoryContext group, caller;
	point_list *list;

	if (!PG_ARGISNULL(0))
		return (point_list *) PG_GETARG_POINTER(0);
	if (!AggCheckCallContext(fcinfo, &group))
		elog(ERROR, "opseries_agg_step called outside an aggregate");
	caller = MemoryContextSwitchTo(group);
	list = palloc(sizeof(point_list));
	points_begin(list, timed);
	MemoryContextSwitchTo(caller);
	return list;
}

/* The value is the last argument, and the time comes before it if there is one. */
static Datum
add_point(FunctionCallInfo fcinfo, bool is_bigint, bool is_date)
{
	int last = PG_NARGS() - 1;
	bool timed = last == 2;
	point_list *list = list_of(fcinfo, timed);
	double value = NAN;
	Datum time = timed ? PG_GETARG_DATUM(1) : 0;

	if (timed && PG_ARGISNULL(1))
		series_refuse_null_time((int64) list->length + 1);
	if (!PG_ARGISNULL(last))
		value = is_bigint ? series_value_of_bigint(PG_GETARG_INT64(last)) : PG_GETARG_FLOAT8(last);
	points_add(list, value,
	           DatumGetTimestamp(is_date ? DirectFunctionCall1(date_timestamp, time) : time));
	PG_RETURN_POINTER(list);
}

#define STEP_FUNCTION(name, is_bigint, is_date)                                                    \
	OPST_FUNCTION(name);                                                                           \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		return add_point(fcinfo, is_bigint, is_date);                                              \
	}

STEP_FUNCTION(opseries_agg_step, false, false)
STEP_FUNCTION(opseries_agg_step_bigint, true, false)
STEP_FUNCTION(opseries_agg_step_date, false, true)
STEP_FUNCTION(opseries_agg_step_date_bigint, true, true)

OPST_FUNCTION(opseries_agg_step_text);
Datum
opseries_agg_step_text(PG_FUNCTION_ARGS)
{
	point_list *list = list_of(fcinfo, false);

	points_add(list,
	           PG_ARGISNULL(1)
	               ? NAN
	               : DatumGetFloat8(DirectFunctionCall1(
						 float8in, CStringGetDatum(text_to_cstring(PG_GETARG_TEXT_PP(1))))),
	           0);
	PG_RETURN_POINTER(list);
}

OPST_FUNCTION(opseries_agg_step_series);
Datum
opseries_agg_step_series(PG_FUNCTION_ARGS)
{
	store_reader series;
	store_cursor at;
	point_list *list;

	if (PG_ARGISNULL(1))
	{
		fcinfo->isnull = PG_ARGISNULL(0);
		return PG_GETARG_DATUM(0);
	}
	list = list_of(fcinfo, true);
	series_open(&series, PG_GETARG_DATUM(1));
	series_require_times(&series, "opseries_agg");
	for (store_begin(&at, &series); store_next(&at);)
		points_add(list, at.value, store_time_at(&series, at.position));
	PG_RETURN_POINTER(list);
}

static Datum
finish_series(FunctionCallInfo fcinfo, bool local)
{
	const point_list *list = (point_list *) PG_GETARG_POINTER(0);

	if (list->times == NULL)
		return points_to_series(list);
	return series_make_sorted(fcinfo, list->values, list->times, list->length, local);
}

SCOPED_FUNCTION(opseries_agg_final, RETURNS_VARLENA)
{
	return finish_series(fcinfo, false);
}

SCOPED_FUNCTION(opseries_agg_final_local, RETURNS_VARLENA)
{
	return finish_series(fcinfo, true);
}

SCOPED_FUNCTION(op_shape_agg_final, RETURNS_VARLENA)
{
	const point_list *list = (point_list *) PG_GETARG_POINTER(0);
	store_reader sorted;

	if (list->times == NULL)
		return pattern_or_null(fcinfo, list->values, list->length);
	series_open(&sorted, finish_series(fcinfo, false));
	return pattern_or_null(fcinfo, store_all_values(&sorted), sorted.length);
}
