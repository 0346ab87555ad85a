/* Times by the calendar and by a zone's clocks. */
#ifndef OPST_CALENDAR_H
#define OPST_CALENDAR_H

#include "server/compat.h"
#include "datatype/timestamp.h"
#include "pgtime.h"

/* Refuses a name that is not a zone's. */
extern pg_tz *calendar_zone(const char *name);

/* As AT TIME ZONE reads a name: an abbreviation such as PST comes first. */
extern pg_tz *calendar_zone_or_abbreviation(const char *name);

/*
 * The last offset that calendar_instant used, and the local times that it holds for. Zero it first.
 */
typedef struct calendar_clock
{
	Timestamp from, until;
	int64 offset;
} calendar_clock;

/*
 * A local time as the cast to timestamptz gives it, but with no check of the range. The exception
 * is a time that the clocks skipped, which the cast moves past later ones: here it is the instant
 * of the jump.
 */
extern TimestampTz calendar_instant(calendar_clock *clock, Timestamp local, pg_tz *zone);

/* Microseconds east of UTC at a finite instant, and the first instant at which that may differ. */
extern int64 calendar_offset(TimestampTz instant, pg_tz *zone, TimestampTz *until);

/* The rule that two times are too far apart when later > earlier + max_gap in some zone. */
typedef struct calendar_gap
{
	Interval max_gap;
	pg_tz *zone;
	uint64 least, most; /* fewer microseconds than the first are no gap; more than the second are */
} calendar_gap;

/* Refuses an interval that is not above 0. */
extern void calendar_gap_begin(calendar_gap *rule, const Interval *max_gap, pg_tz *zone);

/* The time that a gap between two points gets: halfway, unless one is infinite. */
extern TimestampTz calendar_gap_time(TimestampTz earlier, TimestampTz later);

extern bool calendar_gap_exactly(const calendar_gap *rule, TimestampTz earlier, TimestampTz later);

static inline bool
calendar_is_gap(const calendar_gap *rule, TimestampTz earlier, TimestampTz later)
{
	uint64 apart = (uint64) later - (uint64) earlier;

	if (likely(apart < rule->least && !TIMESTAMP_IS_NOEND(later)))
		return false;
	return calendar_gap_exactly(rule, earlier, later);
}

#endif
