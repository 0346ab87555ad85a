/* Adds intervals in a zone, and turns local times into instants without reordering them. */
#include "postgres.h"

#include "parser/scansup.h"
#include "utils/datetime.h"
#include "utils/timestamp.h"

#include "types/calendar.h"

#define EPOCH_SECONDS ((int64) (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * SECS_PER_DAY)

/* No zone's offsets are further apart than this. */
#define CLOCK_SLACK (2 * USECS_PER_DAY)

pg_tz *
calendar_zone(const char *name)
{
	pg_tz *zone = pg_tzset(name);

	if (zone == NULL || !pg_tz_acceptable(zone))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("time zone \"%.*s\" is not recognized", TZ_STRLEN_MAX, name),
		                errhint("Give a name from pg_timezone_names, such as 'Europe/Paris'.")));
	return zone;
}

pg_tz *
calendar_zone_or_abbreviation(const char *name)
{
	char *lower = downcase_truncate_identifier(name, (int) strlen(name), false);
	int kind, offset;
	pg_tz *zone;

	COMPAT_DECODE_ABBREVIATION(lower, &kind, &offset, &zone);
	if (kind == TZ || kind == DTZ)
		return pg_tzset_offset(-offset);
	return kind == DYNTZ ? zone : calendar_zone(name);
}

/* The offset at an instant, and the next change with the offset after it. */
static int64
next_change(TimestampTz instant, pg_tz *zone, TimestampTz *change, int64 *offset_after)
{
	pg_time_t from = instant / USECS_PER_SEC - (instant % USECS_PER_SEC < 0) + EPOCH_SECONDS, at;
	long before = 0, after = 0;
	int is_summer;
	bool changes =
		pg_next_dst_boundary(&from, &before, &is_summer, &at, &after, &is_summer, zone) == 1 &&
		at - EPOCH_SECONDS < END_TIMESTAMP / USECS_PER_SEC;

	*change = changes ? (at - EPOCH_SECONDS) * USECS_PER_SEC : END_TIMESTAMP + CLOCK_SLACK;
	*offset_after = (changes ? after : before) * USECS_PER_SEC;
	return before * USECS_PER_SEC;
}

int64
calendar_offset(TimestampTz instant, pg_tz *zone, TimestampTz *until)
{
	int64 later;

	return next_change(instant, zone, until, &later);
}

/*
 * As in the server, a time that comes twice is the second, and changes are at least two days apart.
 */
TimestampTz
calendar_instant(calendar_clock *clock, Timestamp local, pg_tz *zone)
{
	TimestampTz change;
	int64 before, after;

	if (local >= clock->from && local < clock->until)
		return local - clock->offset;
	if (TIMESTAMP_NOT_FINITE(local))
		return local;
	before = next_change(local - USECS_PER_DAY, zone, &change, &after);
	if (local >= change + Min(before, after))
		return Max(local - after, change);
	*clock = (calendar_clock){local, change + Min(before, after), before};
	return local - before;
}

static uint64
clamp_span(int128 microseconds)
{
	return (uint64) Max(0, Min(microseconds, (int128) PG_UINT64_MAX));
}

void
calendar_gap_begin(calendar_gap *rule, const Interval *max_gap, pg_tz *zone)
{
	int128 months = max_gap->month, spread = (months < 0 ? -months : months) * 2 * USECS_PER_DAY;
	int128 span = (months * DAYS_PER_MONTH + max_gap->day) * USECS_PER_DAY + max_gap->time;
	long fixed_offset;

	if (span <= 0)
		ereport(ERROR,
		        (errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("max_gap must be above 0"),
		         errhint("Give an interval a little longer than the usual one between points.")));
	if (months != 0 || (max_gap->day != 0 && !pg_get_timezone_offset(zone, &fixed_offset)))
		spread += CLOCK_SLACK;
	*rule =
		(calendar_gap){*max_gap, zone, clamp_span(span - spread + 1), clamp_span(span + spread)};

	/* No time is nearer than this to -infinity. */
	rule->least = Min(rule->least, (uint64) MIN_TIMESTAMP - (uint64) DT_NOBEGIN);
}

/*
 * Moves a time by months or days on the zone's calendar. False if that leaves the range of times.
 */
static bool
shift_date(TimestampTz *time, pg_tz *zone, int32 months, int32 days)
{
	struct pg_tm fields;
	fsec_t fraction;
	int64 month, day;
	int offset;

	if (months == 0 && days == 0)
		return true;
	if (timestamp2tm(*time, &offset, &fields, &fraction, NULL, zone) != 0)
		return false;
	month =
		((int64) fields.tm_year - JULIAN_MINYEAR) * MONTHS_PER_YEAR + fields.tm_mon - 1 + months;
	if (month < 0 || month / MONTHS_PER_YEAR + JULIAN_MINYEAR >= JULIAN_MAXYEAR)
		return false;
	fields.tm_year = (int) (month / MONTHS_PER_YEAR) + JULIAN_MINYEAR;
	fields.tm_mon = (int) (month % MONTHS_PER_YEAR) + 1;
	fields.tm_mday = Min(fields.tm_mday, day_tab[isleap(fields.tm_year)][fields.tm_mon - 1]);
	day = (int64) date2j(fields.tm_year, fields.tm_mon, fields.tm_mday) + days;
	if (day < 0 || day >= TIMESTAMP_END_JULIAN)
		return false;
	j2date((int) day, &fields.tm_year, &fields.tm_mon, &fields.tm_mday);
	offset = DetermineTimeZoneOffset(&fields, zone);
	return tm2timestamp(&fields, fraction, &offset, time) == 0;
}

/* As timestamptz + interval, which takes no zone in version 15 and fails where this overflows. */
bool
calendar_gap_exactly(const calendar_gap *rule, TimestampTz earlier, TimestampTz later)
{
	const Interval *span = &rule->max_gap;

	if (TIMESTAMP_NOT_FINITE(earlier) || TIMESTAMP_NOT_FINITE(later))
		return earlier != later && !COMPAT_INTERVAL_IS_INFINITE(span);
	if ((uint64) later - (uint64) earlier > rule->most)
		return true;
	if (!shift_date(&earlier, rule->zone, span->month, 0))
		return span->month < 0;
	if (!shift_date(&earlier, rule->zone, 0, span->day))
		return span->day < 0;
	return later > (int128) earlier + span->time;
}

TimestampTz
calendar_gap_time(TimestampTz earlier, TimestampTz later)
{
	if (TIMESTAMP_NOT_FINITE(earlier) || TIMESTAMP_NOT_FINITE(later))
		return earlier;
	return earlier + (int64) (((uint64) later - (uint64) earlier) / 2);
}
