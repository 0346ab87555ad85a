/* A row with no finite value does not count, not even to end a silence. */
#include "postgres.h"

#include <math.h>

#include "tables/cells/cell_feed.h"

/* Returns how many are left. */
static uint32
keep_finite(int64 *times, double *values, uint32 count)
{
	uint32 kept = 0;

	for (uint32 i = 0; i < count; i++)
	{
		times[kept] = times[i];
		values[kept] = values[i];
		kept += isfinite(values[i]) != 0;
	}
	return kept;
}

static bool
may_not_be_finite(const chunk *points)
{
	const value_block *block = points->value_block;

	return block == NULL || block->run.gaps != NULL || block->header.form > BLOCK_DELTA;
}

/* Sends the rows before the last long silence, and returns the first that is left. */
static uint32
send_to_silences(cell_feed *feed, const int64 *times, const double *values, uint32 count)
{
	bool is_wall = axis_has_wall_clock(feed->axis);
	uint32 from = 0;

	for (uint32 i = 0; i < count; i++)
	{
		TimestampTz instant = is_wall ? axis_instant_of_clock(feed->axis, times[i]) : times[i];

		if (feed->has_last && calendar_is_gap(feed->max_gap, feed->last, instant))
		{
			if (i > from)
				feed->next->rows(feed->next, times + from, values + from, i - from);
			feed->next->silence(feed->next, times[i]);
			from = i;
		}
		feed->has_last = true;
		feed->last = instant;
	}
	return from;
}

static void
take_points(point_sink *sink, const chunk *points)
{
	cell_feed *feed = (cell_feed *) sink;
	uint32 count = points->count, from = 0;
	double values[BLOCK_POINTS];
	int64 times[BLOCK_POINTS];

	chunk_read_values(points, values);
	chunk_read_times(points, times);
	if (may_not_be_finite(points))
		count = keep_finite(times, values, count);
	if (count == 0)
		return;
	axis_to_clock(feed->axis, times, count);
	if (feed->max_gap != NULL)
		from = send_to_silences(feed, times, values, count);
	feed->next->rows(feed->next, times + from, values + from, count - from);
	sink->is_full = feed->next->is_full;
}

static void
end_series(point_sink *sink)
{
	cell_feed *feed = (cell_feed *) sink;

	feed->has_last = false;
	feed->next->end(feed->next);
	sink->is_full = feed->next->is_full;
}

point_sink *
cell_feed_begin(cell_feed *feed, time_axis *axis, const calendar_gap *max_gap, row_sink *next)
{
	*feed = (cell_feed){.sink = {.points = take_points, .end = end_series},
	                    .next = next,
	                    .axis = axis,
	                    .max_gap = max_gap};
	return &feed->sink;
}
