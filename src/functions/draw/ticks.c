/* Steps are 1, 2 or 5 times a power of ten, or those that a clock or a calendar divides into. */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "utils/datetime.h"
#include "utils/float.h"

#include "functions/draw/ticks.h"
#include "types/calendar.h"

#define USECS_A_MONTH (USECS_PER_DAY * 487 / 16)

static List *
add_tick(List *ticks, double place, const char *label, const char *date)
{
	tick *added = palloc(sizeof(tick));

	*added = (tick){place, label, date};
	return lappend(ticks, added);
}

static double
round_step(double least)
{
	double power = pow(10, floor(log10(least)));

	return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static List *
ticks_at_ends(double low, double high)
{
	int digits = strcmp(psprintf("%g", low), psprintf("%g", high)) != 0 ? 6
	             : low < high                                           ? DBL_DIG + 2
	                                                                    : DBL_DIG;
	List *ticks = add_tick(NIL, low, psprintf("%.*g", digits, low), NULL);

	return low < high ? add_tick(ticks, high, psprintf("%.*g", digits, high), NULL) : ticks;
}

List *
ticks_of_numbers(double low, double high, int most, double least_step)
{
	double size = Max(fabs(low), fabs(high));
	double least = Max(high / most - low / most, least_step);
	double step;
	List *ticks = NIL;
	int places;

	if (least < Max(size * 1e-13, 1e-300) || least > 1e307)
		return ticks_at_ends(low, high);
	step = round_step(least);
	places = (int) -floor(log10(step * 1.01));

	/* The slack keeps an end that is round as a decimal, and not quite as a float. */
	for (int64 k = (int64) ceil(low / step - 1e-9); (double) k <= high / step + 1e-9; k++)
	{
		double place = (double) k * step;

		ticks = add_tick(ticks, Max(low, Min(place, high)),
		                 size < 1e10 && places < 7 ? psprintf("%.*f", Max(places, 0), place)
		                                           : psprintf("%.*g", DBL_DIG, place),
		                 NULL);
	}
	return list_length(ticks) >= 2 ? ticks : ticks_at_ends(low, high);
}

/* A step of the clock, or else of the calendar. */
typedef struct time_step
{
	int64 usecs;
	int months;
} time_step;

static time_step
choose_step(double least)
{
	static const int sixtieths[] = {1, 2, 5, 10, 15, 30};
	static const int hours[] = {1, 2, 3, 6, 12, 24, 2 * 24, 7 * 24, 14 * 24};
	static const int months[] = {1, 2, 3, 6};
	double years;

	if (least < USECS_PER_SEC)
		return (time_step){.usecs = llround(round_step(Max(least, 1)))};
	for (int64 unit = USECS_PER_SEC; unit < USECS_PER_HOUR; unit *= 60)
		for (size_t i = 0; i < lengthof(sixtieths); i++)
			if (least <= (double) (sixtieths[i] * unit))
				return (time_step){.usecs = sixtieths[i] * unit};
	for (size_t i = 0; i < lengthof(hours); i++)
		if (least <= (double) (hours[i] * USECS_PER_HOUR))
			return (time_step){.usecs = hours[i] * USECS_PER_HOUR};
	for (size_t i = 0; i < lengthof(months); i++)
		if (least <= (double) (months[i] * USECS_A_MONTH))
			return (time_step){.months = months[i]};
	years = round_step(Max(least / (double) USECS_A_MONTH / MONTHS_PER_YEAR, 1));
	return (time_step){.months = MONTHS_PER_YEAR * (int) lround(years)};
}

static int128
floor_to(int128 number, int64 step)
{
	return number - (number % step + step) % step;
}

static int64
offset_at(TimestampTz instant)
{
	TimestampTz until;

	return calendar_offset(instant, session_timezone, &until);
}

/* Returns the time of day. */
static int64
split_local(Timestamp local, struct pg_tm *date)
{
	int128 midnight = floor_to(local, USECS_PER_DAY);

	j2date(Max((int) (midnight / USECS_PER_DAY) + POSTGRES_EPOCH_JDATE, 0), &date->tm_year,
	       &date->tm_mon, &date->tm_mday);
	return (int64) (local - midnight);
}

/* The first round time after an instant, or DT_NOEND if that is past `last`. */
static TimestampTz
next_time(TimestampTz after, time_step step, TimestampTz last)
{
	int64 offset = offset_at(Max(after, MIN_TIMESTAMP));
	struct pg_tm date;
	int128 local;

	if (step.months > 0)
	{
		int month, in_january;

		split_local(after + offset, &date);
		month = (int) floor_to(date.tm_year * MONTHS_PER_YEAR + date.tm_mon - 1, step.months) +
		        step.months;
		in_january = (int) floor_to(month, MONTHS_PER_YEAR);
		local = (int128) USECS_PER_DAY *
		        (date2j(in_january / MONTHS_PER_YEAR, month - in_january + 1, 1) -
		         POSTGRES_EPOCH_JDATE);
	}
	else
	{
		/* Weeks count from a Monday. */
		int64 origin = step.usecs >= 7 * USECS_PER_DAY ? 2 * USECS_PER_DAY : 0;

		local = floor_to(after + offset - origin, step.usecs) + step.usecs + origin;
	}
	if (local - offset > (int128) last + USECS_PER_DAY || local >= END_TIMESTAMP)
		return DT_NOEND;

	/* Short steps go on through an hour that comes twice; longer ones keep to the clock. */
	if (step.months > 0 || step.usecs > USECS_PER_HOUR)
	{
		TimestampTz instant =
			calendar_instant(&(calendar_clock){0}, (Timestamp) local, session_timezone);

		if (instant > after)
			return instant;
	}
	return (TimestampTz) (local - offset);
}

static const char *
date_label(const struct pg_tm *date, int months)
{
	int year = date->tm_year > 0 ? date->tm_year : 1 - date->tm_year;
	const char *era = date->tm_year > 0 ? "" : " BC";

	if (months >= MONTHS_PER_YEAR)
		return psprintf("%d%s", year, era);
	if (months > 0)
		return psprintf("%04d-%02d%s", year, date->tm_mon, era);
	return psprintf("%04d-%02d-%02d%s", year, date->tm_mon, date->tm_mday, era);
}

static const char *
clock_label(int64 time, int64 step)
{
	char *label =
		psprintf("%02d:%02d:%02d.%06d", (int) (time / USECS_PER_HOUR),
	             (int) (time / USECS_PER_MINUTE % MINS_PER_HOUR),
	             (int) (time / USECS_PER_SEC % SECS_PER_MINUTE), (int) (time % USECS_PER_SEC));

	label[step >= USECS_PER_MINUTE ? 5 : step >= USECS_PER_SEC ? 8 : step >= 1000 ? 12 : 15] = '\0';
	return label;
}

List *
ticks_of_times(TimestampTz first, TimestampTz last, int most)
{
	time_step step = choose_step(((double) last - (double) first) / most);
	const char *last_day = "";
	List *ticks = NIL;

	for (TimestampTz at = next_time(first - 1, step, last); at <= last;
	     at = next_time(at, step, last))
	{
		struct pg_tm date;
		int64 time = split_local(at + offset_at(at), &date);
		const char *day = date_label(&date, step.months);

		if (step.months > 0 || step.usecs >= USECS_PER_DAY)
			ticks = add_tick(ticks, (double) at, day, NULL);
		else
			ticks = add_tick(ticks, (double) at, clock_label(time, step.usecs),
			                 strcmp(day, last_day) != 0 ? day : NULL);
		last_day = day;
	}
	return ticks;
}
