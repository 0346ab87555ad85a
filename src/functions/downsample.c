/* op_downsample: a shorter series, with one point for each group of points. */
#include "postgres.h"

#include "core/base/sort.h"
#include "functions/support/call.h"
#include "types/points.h"

/* Spoils the keys. */
static double
lower_median(uint64 *keys, uint32 *tags, uint32 count)
{
	if (count == 0)
		return NAN;
	sort_tagged(keys, tags, count);
	return code_to_value((int64) sort_key_of((int64) keys[(count - 1) / 2]));
}

SCOPED_FUNCTION(op_downsample, RETURNS_VARLENA)
{
	uint32 factor = call_at_least(PG_GETARG_INT32(1), 1, "factor",
	                              "Give the number of points that become one.");
	uint32 present = 0, first = 0, *tags;
	store_reader series;
	store_cursor at;
	point_list medians;
	uint64 *keys;

	series_open(&series, PG_GETARG_DATUM(0));
	keys = HOST_NEW(uint64, Min(factor, series.length));
	tags = HOST_NEW_ZERO(uint32, Min(factor, series.length));
	points_begin(&medians, series.timed);
	for (store_begin(&at, &series); store_next(&at);)
	{
		if (!isnan(at.value))
			keys[present++] = sort_key_of_value(at.value);
		if (at.position + 1 - first < factor && at.position + 1 < series.length)
			continue;
		points_add(&medians, lower_median(keys, tags, present),
		           series.timed ? store_time_at(&series, first) : 0);
		first = at.position + 1;
		present = 0;
	}
	return points_to_series(&medians);
}
