/* Reads and cuts chunks of either form. */
#include "postgres.h"

#include "tables/source/chunk.h"

void
chunk_read_values(const chunk *points, double *out)
{
	if (points->value_block != NULL)
		block_read_values(points->value_block, points->first_value, points->count, out);
	else
		memcpy(out, points->values, points->count * sizeof(*out));
}

void
chunk_read_times(const chunk *points, int64 *out)
{
	if (points->count > 0 && points->time_block != NULL)
		block_read_times(points->time_block, points->first_time, points->count, out);
	else if (points->times != NULL)
		memcpy(out, points->times, points->count * sizeof(*out));
}

chunk
chunk_slice(const chunk *points, uint32 start, uint32 count)
{
	chunk part = *points;

	part.count = count;
	part.first_value += start;
	part.first_time += start;
	if (part.values != NULL)
		part.values += start;
	if (part.times != NULL)
		part.times += start;
	return part;
}

/* How many points come before `time`, or at it too. */
static uint32
points_before(const chunk *points, int64 time, bool at_too)
{
	uint32 low = 0, high = points->count;

	while (low < high)
	{
		uint32 middle = (low + high) / 2;
		int64 there = chunk_time(points, middle);

		if (there < time || (at_too && there == time))
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

chunk
chunk_within(const chunk *points, time_range times, uint32 *before)
{
	uint32 end = points_before(points, times.last, true);

	*before = points_before(points, times.first, false);
	return chunk_slice(points, *before, end - Min(end, *before));
}
