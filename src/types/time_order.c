/* Makes a series from points that come in any order of time. */
#include "postgres.h"

#include "core/base/sort.h"
#include "types/calendar.h"
#include "types/series.h"

/* The points' numbers by time, and by number among equal times. */
static uint32 *
stable_order(const TimestampTz *times, uint32 length)
{
	uint64 *keys = HOST_NEW(uint64, length);
	uint32 *order = HOST_NEW(uint32, length);

	for (uint32 i = 0; i < length; host_tick(i++))
	{
		keys[i] = sort_key_of(times[i]);
		order[i] = i;
	}
	sort_tagged(keys, order, length);
	for (uint32 from = 0, to = 1; from < length; from = to++)
	{
		while (to < length && keys[to] == keys[from])
			to++;
		sort_by_tag(keys + from, order + from, to - from);
		host_tick(from);
	}
	pfree(keys);
	return order;
}

static TimestampTz *
as_instants(const Timestamp *local, uint32 length)
{
	TimestampTz *times = HOST_NEW(TimestampTz, length);
	calendar_clock clock = {0};

	for (uint32 i = 0; i < length; host_tick(i++))
	{
		times[i] = calendar_instant(&clock, local[i], session_timezone);
		if (!TIMESTAMP_NOT_FINITE(times[i]) && !IS_VALID_TIMESTAMP(times[i]))
			ereport(ERROR, (errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
			                errmsg("a time is outside the range of timestamptz"),
			                errhint("Leave such points out, or set TimeZone to UTC.")));
	}
	return times;
}

Datum
series_make_sorted(FunctionCallInfo fcinfo, const double *values, const TimestampTz *times,
                   uint32 length, bool local)
{
	uint32 sorted = 1, equal = 1;

	while (sorted < length && times[sorted - 1] <= times[sorted])
		sorted++;
	if (sorted < length)
	{
		uint32 *order = stable_order(times, length);
		double *new_values = HOST_NEW(double, length);
		TimestampTz *new_times = HOST_NEW(TimestampTz, length);

		for (uint32 i = 0; i < length; i++)
		{
			new_values[i] = values[order[i]];
			new_times[i] = times[order[i]];
			host_tick(i);
		}
		values = new_values;
		times = new_times;
	}
	while (equal < length && times[equal - 1] != times[equal])
		equal++;
	if (local)
		times = as_instants(times, length);
	if (equal < length)
		series_notice_equal_times(fcinfo, times[equal]);
	return series_make(values, times, length);
}

void
series_refuse_null_time(int64 point)
{
	ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
	                errmsg("time of point %lld is NULL", (long long) point),
	                errhint("Leave such points out, as with WHERE ts IS NOT NULL.")));
}
