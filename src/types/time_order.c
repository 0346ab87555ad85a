/* Makes a series from points that come in any order of time. */
#include "postgres.h"

#include "access/xact.h"
#include "nodes/execnodes.h"
#include "utils/timestamp.h"

#include "core/base/sort.h"
#include "types/series.h"

/* The last query that was told about equal times. */
static MemoryContext noticed_query;
static TimestampTz noticed_statement;

static void
forget_query(void *query)
{
	if (noticed_query == query)
		noticed_query = NULL;
}

/* All the calls of one query share its context; the statement tells its later runs apart. */
static void
notice_equal_times(FunctionCallInfo fcinfo, TimestampTz time)
{
	MemoryContext query = fcinfo->flinfo->fn_mcxt;

	if (query == noticed_query && noticed_statement == GetCurrentStatementStartTimestamp())
		return;
	if (query != noticed_query)
	{
		MemoryContextCallback *callback = MemoryContextAlloc(query, sizeof(*callback));

		*callback = (MemoryContextCallback){.func = forget_query, .arg = query};
		MemoryContextRegisterResetCallback(query, callback);
	}
	noticed_query = query;
	noticed_statement = GetCurrentStatementStartTimestamp();
	ereport(NOTICE, (errmsg("series has more than one point at %s", timestamptz_to_str(time)),
	                 errdetail("Points with equal times stay in the order in which they came."),
	                 errhint("Add ORDER BY to the aggregate to choose that order.")));
}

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

Datum
series_make_sorted(FunctionCallInfo fcinfo, const double *values, const TimestampTz *times,
                   uint32 length)
{
	uint32 sorted = 1;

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
	for (uint32 i = 1; i < length; i++)
		if (times[i - 1] == times[i])
		{
			notice_equal_times(fcinfo, times[i]);
			break;
		}
	return series_make(values, times, length);
}

void
series_refuse_null_time(int64 point)
{
	ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
	                errmsg("time of point %lld is NULL", (long long) point),
	                errhint("Leave such points out, as with WHERE ts IS NOT NULL.")));
}
