/* Finds where each day ends. */
#include "postgres.h"

#include "tables/stored/day_cutter.h"
#include "types/series.h"

static void
cut_points(point_sink *sink, const chunk *points)
{
	day_cutter *cutter = (day_cutter *) sink;

	for (uint32 start = 0; start < points->count;)
	{
		chunk rest = chunk_slice(points, start, points->count - start);
		time_range times;
		DateADT day = axis_day(cutter->axis, chunk_time(&rest, 0), &times);
		uint32 before;

		rest.count = Max(chunk_within(&rest, times, &before).count, 1);
		cutter->take(cutter, day, &rest);
		start += rest.count;
	}
}

void
day_cutter_begin(day_cutter *cutter, time_axis *axis,
                 void (*take)(day_cutter *cutter, DateADT day, const chunk *points))
{
	*cutter = (day_cutter){.sink.points = cut_points, .axis = axis, .take = take};
}

Datum
day_cutter_series(day_cutter *cutter, const chunk *points)
{
	double values[BLOCK_POINTS];
	int64 times[BLOCK_POINTS];

	chunk_read_values(points, values);
	chunk_read_times(points, times);
	for (uint32 i = 0; i < points->count; i++)
		times[i] = axis_result(cutter->axis, times[i]);
	return series_make(values, times, points->count);
}
