/* Converts between raw times, instants and days. */
#include "postgres.h"

#include "utils/timestamp.h"

#include "tables/source/time_axis.h"

#define EPOCH_DAYS (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE)

static bool
is_epoch(Oid type)
{
	return type == INT2OID || type == INT4OID || type == INT8OID;
}

bool
axis_type_will_do(Oid type)
{
	return type == TIMESTAMPTZOID || type == TIMESTAMPOID || type == DATEOID || is_epoch(type);
}

int64
axis_per_second(const char *unit)
{
	static const char *const units[] = {"s", "ms", "us", "ns"};
	int64 per_second = 1;

	for (size_t i = 0; i < lengthof(units); i++, per_second *= 1000)
		if (pg_strcasecmp(unit, units[i]) == 0)
			return per_second;
	ereport(ERROR,
	        (errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("unknown time_unit \"%.20s\"", unit),
	         errhint("Use 's', 'ms', 'us' or 'ns'.")));
}

Oid
axis_parameter_type(const time_axis *axis)
{
	return is_epoch(axis->type) ? INT8OID : axis->type;
}

/* A bound past the type's range becomes an infinity, as a foreign server could not read it. */
Datum
axis_parameter(const time_axis *axis, int64 raw)
{
	if (axis->type == DATEOID)
		return DateADTGetDatum(IS_VALID_DATE(raw) ? (DateADT) raw
		                       : raw < 0          ? DATEVAL_NOBEGIN
		                                          : DATEVAL_NOEND);
	return Int64GetDatum(is_epoch(axis->type) || IS_VALID_TIMESTAMP(raw) ? raw
	                     : raw < 0                                       ? DT_NOBEGIN
	                                                                     : DT_NOEND);
}

static int64
floor_divide(__int128 number, int64 divisor)
{
	__int128 quotient = number / divisor - (number % divisor < 0);

	return (int64) Max(Min(quotient, PG_INT64_MAX), PG_INT64_MIN);
}

static Timestamp
saturated(__int128 time)
{
	return IS_VALID_TIMESTAMP(time) ? (Timestamp) time : time < 0 ? DT_NOBEGIN : DT_NOEND;
}

TimestampTz
axis_instant(time_axis *axis, int64 raw)
{
	if (axis->type == TIMESTAMPTZOID)
		return raw;
	if (is_epoch(axis->type))
		return saturated((__int128) floor_divide((__int128) raw * USECS_PER_SEC, axis->per_second) -
		                 EPOCH_DAYS * USECS_PER_DAY);
	return saturated(calendar_instant(
		&axis->clock, saturated((__int128) raw * (axis->type == DATEOID ? USECS_PER_DAY : 1)),
		axis->zone));
}

time_range
axis_instants(time_axis *axis, time_range times)
{
	return time_is_empty(times)
	           ? NO_TIME
	           : (time_range){axis_instant(axis, times.first), axis_instant(axis, times.last)};
}

TimestampTz
axis_result(time_axis *axis, int64 raw)
{
	TimestampTz instant = axis_instant(axis, raw);

	if (TIMESTAMP_NOT_FINITE(instant))
		ereport(ERROR, (errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
		                errmsg("a row's time is outside the range of timestamptz"),
		                is_epoch(axis->type)
		                    ? errhint("An integer such as %lld counts from 1970, in the unit of "
		                              "the table's other rows or the time_unit of op_follow.",
		                              (long long) raw)
		                    : errhint("Leave such rows out with since and until.")));
	return instant;
}

/* The least raw time whose instant is past `bound`, or one more than any. */
static __int128
first_after(time_axis *axis, TimestampTz bound)
{
	__int128 low = PG_INT64_MIN, high = (__int128) PG_INT64_MAX + 1;

	if (axis->type == TIMESTAMPTZOID)
		return (__int128) bound + 1;
	while (low < high)
	{
		__int128 middle = low + (high - low) / 2;

		if (axis_instant(axis, (int64) middle) > bound)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

time_range
axis_between(time_axis *axis, TimestampTz since, TimestampTz until)
{
	__int128 first = TIMESTAMP_IS_NOBEGIN(since) ? PG_INT64_MIN : first_after(axis, since - 1);
	__int128 last = TIMESTAMP_IS_NOEND(until) ? PG_INT64_MAX : first_after(axis, until) - 1;

	return first > last ? NO_TIME : (time_range){(int64) first, (int64) last};
}

void
axis_to_clock(time_axis *axis, int64 *times, uint32 count)
{
	int64 factor = axis->type == DATEOID ? USECS_PER_DAY : USECS_PER_SEC / axis->per_second;
	uint64 origin = axis->type == DATEOID ? 0 : EPOCH_DAYS * USECS_PER_DAY;

	if (axis->type == TIMESTAMPTZOID || axis->type == TIMESTAMPOID)
		return;

	/* With both ends in range, the sums below are right even if they wrap on the way. */
	axis_result(axis, times[0]);
	axis_result(axis, times[count - 1]);
	for (uint32 i = 0; i < count; i++)
		times[i] = factor > 0 ? (int64) ((uint64) times[i] * factor - origin)
		                      : axis_instant(axis, times[i]);
}

time_range
axis_of_clock(time_axis *axis, time_range clock)
{
	if (is_epoch(axis->type))
		return axis_between(axis, clock.first, clock.last);
	if (axis->type == DATEOID && clock.first != PG_INT64_MIN)
		clock.first = -floor_divide(-(__int128) clock.first, USECS_PER_DAY);
	if (axis->type == DATEOID && clock.last != PG_INT64_MAX)
		clock.last = floor_divide(clock.last, USECS_PER_DAY);
	return clock;
}

int64
axis_clock_at(time_axis *axis, TimestampTz instant)
{
	TimestampTz ignored;

	if (!axis_has_wall_clock(axis) || TIMESTAMP_NOT_FINITE(instant))
		return instant;
	return instant + calendar_offset(instant, axis->zone, &ignored);
}

TimestampTz
axis_instant_of_clock(time_axis *axis, int64 clock)
{
	clock = saturated(clock);
	return axis_has_wall_clock(axis) ? saturated(calendar_instant(&axis->clock, clock, axis->zone))
	                                 : clock;
}

DateADT
axis_day(time_axis *axis, int64 raw, time_range *same_day)
{
	TimestampTz instant = axis->type == TIMESTAMPOID ? raw : 0, until = DT_NOEND;
	int64 offset = 0, day, into_day, before, after;

	*same_day = (time_range){raw, raw};
	if (axis->type == DATEOID)
		return (DateADT) raw;
	if (axis->type != TIMESTAMPOID)
	{
		instant = axis_instant(axis, raw);
		if (TIMESTAMP_NOT_FINITE(instant))
			return instant < 0 ? DATEVAL_NOBEGIN : DATEVAL_NOEND;
		offset = calendar_offset(instant, axis->zone, &until);
	}
	day = floor_divide(instant + offset, USECS_PER_DAY);
	into_day = instant + offset - day * USECS_PER_DAY;
	after = Min(USECS_PER_DAY - into_day, (__int128) until - instant) - 1;

	/* Going back is safe only if the clocks have not changed since midnight. */
	before = axis->type == TIMESTAMPOID ||
	                 calendar_offset(instant - into_day, axis->zone, &until) == offset
	             ? into_day
	             : 0;
	if (is_epoch(axis->type))
	{
		before = (int64) ((__int128) before * axis->per_second / USECS_PER_SEC);
		after = (int64) ((__int128) after * axis->per_second / USECS_PER_SEC);
	}
	*same_day = (time_range){floor_divide((__int128) raw - before, 1),
	                         floor_divide((__int128) raw + after, 1)};
	return (DateADT) day;
}

/* The earliest or latest instant at which a midnight can fall. */
static TimestampTz
midnight(time_axis *axis, int64 day, bool latest)
{
	Timestamp local = saturated((__int128) day * USECS_PER_DAY), ignored;
	int64 before, after;

	if (TIMESTAMP_NOT_FINITE(local) || axis->type == TIMESTAMPOID)
		return local;
	before = calendar_offset(local - USECS_PER_DAY, axis->zone, &ignored);
	after = calendar_offset(local + USECS_PER_DAY, axis->zone, &ignored);
	return local - (latest ? Min(before, after) : Max(before, after));
}

time_range
axis_days(time_axis *axis, DateADT first, DateADT last)
{
	TimestampTz since = midnight(axis, first, false);
	TimestampTz until = midnight(axis, (int64) last + 1, true);

	until -= !TIMESTAMP_NOT_FINITE(until);
	if (axis->type == DATEOID)
		return (time_range){first, last};
	return is_epoch(axis->type) ? axis_between(axis, since, until) : (time_range){since, until};
}

static DateADT
day_of_bound(time_axis *axis, int64 raw)
{
	time_range ignored;

	if (TIMESTAMP_NOT_FINITE(saturated(axis_instant(axis, raw))))
		return raw < 0 ? DATEVAL_NOBEGIN : DATEVAL_NOEND;
	return axis_day(axis, raw, &ignored);
}

time_range
axis_whole_days(time_axis *axis, time_range times, DateADT *first, DateADT *last)
{
	*first = day_of_bound(axis, times.first);
	*last = day_of_bound(axis, times.last);
	return time_hull(times, axis_days(axis, *first, *last));
}
