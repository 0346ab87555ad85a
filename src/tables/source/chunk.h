/* How a sensor's points travel from a table to whatever wants them: in chunks, in order of time. */
#ifndef OPST_CHUNK_H
#define OPST_CHUNK_H

#include "core/store/block.h"
#include "tables/source/time_axis.h"

/* Up to BLOCK_POINTS neighbouring points. They stay in the stored form where they can. */
typedef struct chunk
{
	uint32 count;

	/* Either these, with NaN for a gap and `times` NULL for an untimed series, */
	const double *values;
	const int64 *times;

	/* or these, from the given places on. */
	const value_block *value_block;
	const time_block *time_block;
	uint32 first_value, first_time;
} chunk;

static inline int64
chunk_time(const chunk *points, uint32 i)
{
	return points->time_block != NULL ? block_time_at(points->time_block, points->first_time + i)
	                                  : points->times[i];
}

extern void chunk_read_values(const chunk *points, double *out);
extern void chunk_read_times(const chunk *points, int64 *out);

extern chunk chunk_slice(const chunk *points, uint32 start, uint32 count);

/* The points within some times. *before is set to the number that come before them. */
extern chunk chunk_within(const chunk *points, time_range times, uint32 *before);

/*
 * Put one of these first in a struct, to receive points. A chunk is never empty, and lasts for the
 * call.
 */
typedef struct point_sink point_sink;
struct point_sink
{
	void (*points)(point_sink *sink, const chunk *points);
	void (*gap)(point_sink *sink, TimestampTz time);

	/* The points that follow, if any, are not neighbours of those before. */
	void (*end)(point_sink *sink);

	/* If it is set, a query calls it before each sensor. */
	void (*begin)(point_sink *sink, Datum key);

	/* The sink sets this if it needs no more of a sensor, or after `end` no more sensors. */
	bool is_full;
};

#endif
