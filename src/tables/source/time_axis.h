/*
 * The time column of a table. Rows are sorted and stored by their raw time, which is the column's
 * own integer, and so means the same in every time zone. Only results are turned into instants.
 */
#ifndef OPST_TIME_AXIS_H
#define OPST_TIME_AXIS_H

#include "server/compat.h"
#include "catalog/pg_type.h"
#include "utils/date.h"
#include "utils/timestamp.h"

#include "types/calendar.h"

/* Raw times, with both ends included. It is empty if first > last. */
typedef struct time_range
{
	int64 first, last;
} time_range;

#define ALL_TIME ((time_range){PG_INT64_MIN, PG_INT64_MAX})
#define NO_TIME ((time_range){PG_INT64_MAX, PG_INT64_MIN})

static inline time_range
time_overlap(time_range a, time_range b)
{
	return (time_range){Max(a.first, b.first), Min(a.last, b.last)};
}

static inline time_range
time_hull(time_range a, time_range b)
{
	return (time_range){Min(a.first, b.first), Max(a.last, b.last)};
}

static inline bool
time_is_empty(time_range range)
{
	return range.first > range.last;
}

static inline bool
time_covers(time_range outer, time_range inner)
{
	return outer.first <= inner.first && inner.last <= outer.last;
}

static inline bool
time_meets(time_range a, time_range b)
{
	return !time_is_empty(time_overlap(a, b));
}

static inline bool
time_is_all(time_range range)
{
	return range.first == PG_INT64_MIN && range.last == PG_INT64_MAX;
}

typedef struct time_axis
{
	Oid type;
	int64 per_second; /* for an integer */
	pg_tz *zone;
	calendar_clock clock;
} time_axis;

extern bool axis_type_will_do(Oid type);

/* Refuses a unit other than s, ms, us or ns. */
extern int64 axis_per_second(const char *unit);

/* Returns false for an infinite time. */
static inline bool
axis_read(const time_axis *axis, Datum value, int64 *raw)
{
	if (axis->type == TIMESTAMPTZOID || axis->type == TIMESTAMPOID)
		return *raw = DatumGetTimestamp(value), !TIMESTAMP_NOT_FINITE(*raw);
	*raw = axis->type == INT8OID   ? DatumGetInt64(value)
	       : axis->type == INT2OID ? DatumGetInt16(value)
	                               : DatumGetInt32(value);
	return axis->type != DATEOID || !DATE_NOT_FINITE(*raw);
}

/* For comparing the column with a raw time in SQL. */
extern Oid axis_parameter_type(const time_axis *axis);
extern Datum axis_parameter(const time_axis *axis, int64 raw);

/* It never falls as raw times rise, and is infinite where they leave the range of timestamptz. */
extern TimestampTz axis_instant(time_axis *axis, int64 raw);

/* The same for both ends of a range, unless it is empty. */
extern time_range axis_instants(time_axis *axis, time_range times);

/* The same for a result, where that is an error. */
extern TimestampTz axis_result(time_axis *axis, int64 raw);

/* The raw times whose instants are from `since` to `until`. */
extern time_range axis_between(time_axis *axis, TimestampTz since, TimestampTz until);

/* Cells are cut by the wall clock of a timestamp or date column, and otherwise by UTC. */
static inline bool
axis_has_wall_clock(const time_axis *axis)
{
	return axis->type == TIMESTAMPOID || axis->type == DATEOID;
}

/* Turns rising raw times into microseconds from 2000 on that clock, and the reverse for a range. */
extern void axis_to_clock(time_axis *axis, int64 *times, uint32 count);
extern time_range axis_of_clock(time_axis *axis, time_range clock);

/* What that clock shows at an instant, and the reverse. Both may be infinite. */
extern int64 axis_clock_at(time_axis *axis, TimestampTz instant);
extern TimestampTz axis_instant_of_clock(time_axis *axis, int64 clock);

/* The day of a time in the zone, infinite if it has none, and a range around it within that day. */
extern DateADT axis_day(time_axis *axis, int64 raw, time_range *same_day);

/* All the times of some days, and where the clocks change perhaps a little more. */
extern time_range axis_days(time_axis *axis, DateADT first, DateADT last);

/* Widens some times to that, and gives the days. */
extern time_range axis_whole_days(time_axis *axis, time_range times, DateADT *first, DateADT *last);

#endif
