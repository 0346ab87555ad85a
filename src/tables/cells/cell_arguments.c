/* A day is 24 hours, here and in results. */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "core/cells/flow.h"
#include "tables/cells/cell_arguments.h"

static char *
text_of_interval(const Interval *span)
{
	return DatumGetCString(DirectFunctionCall1(interval_out, PointerGetDatum(span)));
}

int64
cell_interval_argument(FunctionCallInfo fcinfo, int argument, const char *name)
{
	const Interval *given;
	int128 span;

	if (PG_ARGISNULL(argument))
		return 0;
	given = PG_GETARG_INTERVAL_P(argument);
	span = (int128) given->day * USECS_PER_DAY + given->time;
	if (given->month != 0 && !COMPAT_INTERVAL_IS_INFINITE(given))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("%s cannot have months or years, as their lengths vary", name),
		                errhint("Give it in days, as in '30 days'.")));
	if (span <= 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("%s must be above 0, not %s", name, text_of_interval(given)),
		                errhint("Give an interval such as '5 minutes'.")));
	if (span > CELLS_LONGEST_STEP)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("%s of %s is too long", name, text_of_interval(given)),
		                errhint("Give at most %lld days.",
		                        (long long) (CELLS_LONGEST_STEP / USECS_PER_DAY))));
	return (int64) span;
}

double
cell_tolerance_argument(FunctionCallInfo fcinfo, int argument)
{
	double tolerance = PG_ARGISNULL(argument) ? NAN : PG_GETARG_FLOAT8(argument);

	if (!PG_ARGISNULL(argument) && (isnan(tolerance) || tolerance < 0))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("tolerance must be at least 0, not %g", tolerance),
		                errhint("Give the largest change that is only noise, in the values' unit, "
		                        "or NULL to have it chosen.")));
	return fabs(tolerance);
}

static Interval
interval_of(int64 microseconds)
{
	return (Interval){.time = microseconds % USECS_PER_DAY,
	                  .day = (int32) (microseconds / USECS_PER_DAY)};
}

char *
cell_interval_text(int64 microseconds)
{
	Interval span = interval_of(microseconds);

	return text_of_interval(&span);
}

char *
cell_time_text(time_axis *axis, int64 clock)
{
	return pstrdup(timestamptz_to_str(axis_instant_of_clock(axis, clock)));
}

void
cell_put_time(call_rows *rows, time_axis *axis, int64 clock)
{
	TimestampTz instant = axis_instant_of_clock(axis, clock);

	if (TIMESTAMP_NOT_FINITE(instant))
		ereport(ERROR,
		        (errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
		         errmsg("a cell begins outside the range of timestamptz"),
		         errhint("Give a shorter step, or leave the earliest rows out with since.")));
	call_put(rows, TimestampTzGetDatum(instant));
}

void
cell_put_rule(call_rows *rows, int64 step, double tolerance)
{
	Interval span = interval_of(step);

	call_put(rows, IntervalPGetDatum(&span));
	call_put(rows, Float8GetDatum(tolerance));
	call_end_row(rows);
}
