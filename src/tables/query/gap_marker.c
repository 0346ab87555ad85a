/* Cuts chunks at their gaps. */
#include "postgres.h"

#include "tables/query/gap_marker.h"

static void
pass_on(gap_marker *marker, const chunk *points, uint32 from, uint32 end)
{
	chunk part = chunk_slice(points, from, end - from);

	if (part.count > 0)
		marker->next->points(marker->next, &part);
}

static void
mark_gaps(point_sink *sink, const chunk *points)
{
	gap_marker *marker = (gap_marker *) sink;
	int64 times[BLOCK_POINTS];
	uint32 from = 0;

	chunk_read_times(points, times);
	for (uint32 i = 0; i < points->count; i++)
	{
		TimestampTz time =
			marker->axis->type == TIMESTAMPTZOID ? times[i] : axis_result(marker->axis, times[i]);

		if (marker->has_last && calendar_is_gap(marker->rule, marker->last, time))
		{
			pass_on(marker, points, from, i);
			marker->next->gap(marker->next, calendar_gap_time(marker->last, time));
			from = i;
		}
		marker->has_last = true;
		marker->last = time;
	}
	pass_on(marker, points, from, points->count);
	sink->is_full = marker->next->is_full;
}

static void
end_series(point_sink *sink)
{
	gap_marker *marker = (gap_marker *) sink;

	marker->has_last = false;
	marker->next->end(marker->next);
	sink->is_full = marker->next->is_full;
}

point_sink *
gap_marker_begin(gap_marker *marker, const calendar_gap *rule, time_axis *axis, point_sink *next)
{
	*marker = (gap_marker){
		.sink = {.points = mark_gaps, .end = end_series}, .next = next, .rule = rule, .axis = axis};
	return &marker->sink;
}
