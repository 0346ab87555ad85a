/* Functions from a series to a series: op_turning_points, op_quantize and op_mark_gaps. */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "functions/call.h"
#include "functions/printed.h"
#include "types/calendar.h"
#include "types/points.h"

typedef struct turn_finder
{
	store_reader series;
	const double *values;
	double min_change;
	point_list kept;
	int64 last_kept;
} turn_finder;

static void
keep(turn_finder *state, uint32 position)
{
	if (position > state->last_kept)
		points_add(&state->kept, state->values[position],
		           state->series.timed ? store_time_at(&state->series, position) : 0);
	state->last_kept = position;
}

/*
 * Follows the highest and lowest points since the last turn; the first of equals stands for its
 * plateau. Until there is a turn, either may become one. Returns the end of the stretch.
 */
static uint32
turns_in_stretch(turn_finder *state, uint32 start)
{
	const double *values = state->values;
	uint32 high = start, low = start, at;
	int direction = 0;

	keep(state, start);
	for (at = start + 1; at < state->series.length && !isnan(values[at]); host_tick(at++))
		if (direction >= 0 && printed_exceeds(values[high], values[at], state->min_change))
		{
			keep(state, high);
			direction = -1;
			low = at;
		}
		else if (direction <= 0 && printed_exceeds(values[at], values[low], state->min_change))
		{
			keep(state, low);
			direction = 1;
			high = at;
		}
		else
		{
			high = values[at] > values[high] ? at : high;
			low = values[at] < values[low] ? at : low;
		}
	keep(state, at - 1);
	return at;
}

SCOPED_FUNCTION(op_turning_points, RETURNS_VARLENA)
{
	turn_finder state = {.min_change = PG_GETARG_FLOAT8(1), .last_kept = -1};

	if (isnan(state.min_change) || state.min_change < 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("min_change must be at least 0, not %g", state.min_change),
		                errhint("Give the size of the largest move that is only noise.")));
	series_open(&state.series, PG_GETARG_DATUM(0));
	state.values = store_all_values(&state.series);
	points_begin(&state.kept, state.series.timed);
	for (uint32 at = 0; at < state.series.length; host_tick(at))
		if (isnan(state.values[at]))
			keep(&state, at++);
		else
			at = turns_in_stretch(&state, at);
	return points_to_series(&state.kept);
}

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
