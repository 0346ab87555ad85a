/* How often shapes occur: op_next and op_distribution. */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "core/match/shape.h"
#include "functions/support/call.h"
#include "functions/support/prepared.h"
#include "functions/support/window_classes.h"
#include "types/pattern.h"
#include "types/series.h"

/* A next point is in slot 2r - 1 if it equals rank r, and in slot 2r if it is just above it. */
typedef struct next_counter
{
	const double *values;
	uint32 series_length, length, levels;
	uint32 *offset_of_level;
	int64 *supports, total;
} next_counter;

static void
count_next(void *arg, uint32 start)
{
	next_counter *state = arg;
	const double *window = state->values + start;
	uint32 below = 0, above = state->levels;
	double next;

	if (start + state->length == state->series_length || isnan(window[state->length]))
		return;
	next = window[state->length];
	while (below < above)
	{
		uint32 middle = (below + above) / 2;

		if (window[state->offset_of_level[middle]] < next)
			below = middle + 1;
		else
			above = middle;
	}
	state->supports[2 * below +
	                (below < state->levels && window[state->offset_of_level[below]] == next)]++;
	state->total++;
}

SCOPED_FUNCTION(op_next, RETURNS_VALUE)
{
	next_counter state = {0};
	uint32 *slots = pattern_read(PG_GETARG_DATUM(1), &state.length);
	store_reader series;
	call_rows rows;

	call_rows_begin(&rows, fcinfo);
	series_check_length((int64) state.length + 1, false);
	slots = host_resize(slots, (state.length + 1) * sizeof(uint32));
	state.offset_of_level = HOST_NEW_ZERO(uint32, state.length);
	for (uint32 i = 0; i < state.length; i++)
	{
		state.offset_of_level[slots[i] - 1] = i;
		state.levels = Max(state.levels, slots[i]);
		slots[i] = 2 * slots[i] - 1;
	}
	state.supports = HOST_NEW_ZERO(int64, 2 * state.levels + 1);
	series_open(&series, PG_GETARG_DATUM(0));
	state.values = store_all_values(&series);
	state.series_length = series.length;
	match_series(prepared_pattern(fcinfo, 1, MATCH_ORDER, PG_UINT32_MAX), &series,
	             &(match_sink){.found = count_next, .arg = &state});

	for (uint32 slot = 0; slot <= 2 * state.levels; slot++)
	{
		uint32 last = slots[state.length - 1];
		Datum pattern;

		if (state.supports[slot] == 0)
			continue;
		slots[state.length] = slot;
		pattern = pattern_of_numbers(slots, state.length + 1);
		call_put(&rows, pattern);
		call_put(&rows, CStringGetTextDatum(slot > last ? "rise" : slot == last ? "stay" : "fall"));
		call_put(&rows, Int64GetDatum(state.supports[slot]));
		call_put(&rows, Float8GetDatum((double) state.supports[slot] / (double) state.total));
		call_end_row(&rows);
		pfree(DatumGetPointer(pattern));
	}
	return (Datum) 0;
}

SCOPED_FUNCTION(op_distribution, RETURNS_VALUE)
{
	uint32 length = classes_length(PG_GETARG_INT32(1)), start, support;
	window_classes classes;
	store_reader series;
	rank_text text;
	size_t patterns = 0;
	call_rows rows;

	call_rows_begin(&rows, fcinfo);
	series_open(&series, PG_GETARG_DATUM(0));
	call_text(&text, &series, TREE_BYTES);
	classes_begin(&classes, text, length);

	/* With long windows the result can be quadratic, so its size counts against the limit. */
	while (classes.length > SHAPE_POINTS && classes_next(&classes, &start) > 0)
		patterns++;
	host_expect(patterns * classes.length);
	classes.next = 0;
	while ((support = classes_next(&classes, &start)) > 0)
	{
		Datum pattern = pattern_of_numbers(classes.text.ranks + start, classes.length);

		call_put(&rows, pattern);
		call_put(&rows, Int64GetDatum(support));
		call_put(&rows, Float8GetDatum((double) support / classes.windows));
		call_end_row(&rows);
		pfree(DatumGetPointer(pattern));
	}
	return (Datum) 0;
}
