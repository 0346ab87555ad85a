/* Functions from a series to a series: op_quantize and op_mark_gaps. */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "functions/support/call.h"
#include "functions/support/printed.h"
#include "types/calendar.h"
#include "types/series.h"

/* With the arrays freed, scope_call need not copy the result. */
static Datum
series_of_scratch(double *values, TimestampTz *times, uint32 length)
{
	Datum series = series_make(values, times, length);

	host_free(values);
	host_free(times);
	return series;
}

SCOPED_FUNCTION(op_quantize, RETURNS_VARLENA)
{
	double step = PG_GETARG_FLOAT8(1);
	store_reader series;
	double *values;

	if (!isfinite(step) || step <= 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("step must be a finite number above 0, not %g", step),
		                errhint("Give a step a little larger than the noise.")));
	series_open(&series, PG_GETARG_DATUM(0));
	values = store_all_values(&series);
	printed_round(values, series.length, step);
	return series_of_scratch(values, store_all_times(&series), series.length);
}

SCOPED_FUNCTION(op_mark_gaps, RETURNS_VARLENA)
{
	char *zone = PG_NARGS() > 2 ? text_to_cstring(PG_GETARG_TEXT_PP(2)) : "GMT";
	uint32 *gaps = NULL; /* the points that a gap goes before */
	size_t added = 0, capacity = 0;
	store_reader series;
	calendar_gap rule;
	TimestampTz *times;
	double *values;
	uint32 length;

	calendar_gap_begin(&rule, PG_GETARG_INTERVAL_P(1), calendar_zone(zone));
	series_open(&series, PG_GETARG_DATUM(0));
	series_require_times(&series, "op_mark_gaps");
	times = store_all_times(&series);
	for (uint32 i = 1; i < series.length; host_tick(i++))
		if (calendar_is_gap(&rule, times[i - 1], times[i]))
		{
			HOST_GROW(gaps, added, capacity);
			gaps[added++] = i;
		}
	if (added == 0)
		return PG_GETARG_DATUM(0);
	length = series.length + added;
	series_check_length(length, true);
	times = host_resize(times, length * sizeof(TimestampTz));
	values = HOST_NEW(double, length);
	store_read_values(&series, 0, series.length, values);

	/* From the end, so that each point moves once. */
	for (uint32 i = series.length - 1; added > 0; host_tick(i--))
	{
		values[i + added] = values[i];
		times[i + added] = times[i];
		if (gaps[added - 1] == i)
		{
			values[i + --added] = NAN;
			times[i + added] = calendar_gap_time(times[i - 1], times[i]);
		}
	}
	return series_of_scratch(values, times, length);
}
