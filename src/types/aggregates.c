/* opseries_agg and op_shape_agg. Their state is a point_list, which the final functions only read.
 */
#include "postgres.h"

#include <math.h>

#include "utils/timestamp.h"

#include "types/pattern.h"
#include "types/points.h"

/* The value is the last argument, and the time comes before it if there is one. */
static Datum
add_point(FunctionCallInfo fcinfo, bool is_bigint)
{
	int last = PG_NARGS() - 1;
	bool timed = last == 2;
	point_list *list = PG_ARGISNULL(0) ? NULL : (point_list *) PG_GETARG_POINTER(0);
	double value = NAN;

	if (list == NULL)
	{
		MemoryContext group, caller;

		if (!AggCheckCallContext(fcinfo, &group))
			elog(ERROR, "opseries_agg_step called outside an aggregate");
		caller = MemoryContextSwitchTo(group);
		list = palloc(sizeof(point_list));
		points_begin(list, timed);
		MemoryContextSwitchTo(caller);
	}
	if (timed && PG_ARGISNULL(1))
		series_refuse_null_time((int64) list->length + 1);
	if (!PG_ARGISNULL(last))
		value = is_bigint ? series_value_of_bigint(PG_GETARG_INT64(last)) : PG_GETARG_FLOAT8(last);
	points_add(list, value, timed ? PG_GETARG_TIMESTAMPTZ(1) : 0);
	PG_RETURN_POINTER(list);
}

OPST_FUNCTION(opseries_agg_step);
Datum
opseries_agg_step(PG_FUNCTION_ARGS)
{
	return add_point(fcinfo, false);
}

OPST_FUNCTION(opseries_agg_step_bigint);
Datum
opseries_agg_step_bigint(PG_FUNCTION_ARGS)
{
	return add_point(fcinfo, true);
}

SCOPED_FUNCTION(opseries_agg_final, RETURNS_VARLENA)
{
	const point_list *list = (point_list *) PG_GETARG_POINTER(0);

	if (list->times == NULL)
		return points_to_series(list);
	return series_make_sorted(fcinfo, list->values, list->times, list->length);
}

SCOPED_FUNCTION(op_shape_agg_final, RETURNS_VARLENA)
{
	const point_list *list = (point_list *) PG_GETARG_POINTER(0);

	return pattern_or_null(fcinfo, list->values, list->length);
}
