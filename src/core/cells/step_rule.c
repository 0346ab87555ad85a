/* Round steps are whole days, or divide a day, an hour or a minute, or are 1, 2 or 5 times 10^n. */
#include "core/cells/step_rule.h"
#include "core/base/sort.h"

#define SECOND ((int64_t) 1000000)
#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)

/* How many round steps are tried for one that the spacing divides. */
#define TRIES 8

void
spacing_add(spacing_sample *sample, const int64_t *times, uint32_t count)
{
	for (uint32_t i = 0; i < count && sample->count < SPACING_SAMPLE; i++)
	{
		if (sample->has_time && times[i] != sample->time)
			sample->gaps[sample->count++] = (uint64_t) times[i] - (uint64_t) sample->time;
		sample->has_time = true;
		sample->time = times[i];
	}
}

/* The nearest round step from `time` on, upwards or downwards. */
static int64_t
rounded(int64_t time, bool up)
{
	int64_t unit = time >= DAY ? DAY : time >= HOUR ? HOUR : time >= MINUTE ? MINUTE : 1;
	int64_t whole = unit == HOUR ? 24 : time >= SECOND ? 60 : 10, count;

	while (unit < SECOND && unit * 10 <= time)
		unit *= 10;
	count = time / unit + (up && time % unit != 0);
	while (unit != DAY && whole % count != 0)
		count += up ? 1 : -1;
	return count * unit;
}

int64_t
spacing_usual(spacing_sample *sample)
{
	uint32_t tags[SPACING_SAMPLE] = {0}, equal = 0;
	uint64_t median;

	if (sample->count == 0)
		return 0;
	sort_tagged(sample->gaps, tags, sample->count);
	median = sample->gaps[(sample->count - 1) / 2];
	for (uint32_t i = 0; i < sample->count; i++)
		equal += sample->gaps[i] == median;
	if (median > CELLS_LONGEST_STEP / 2)
		return CELLS_LONGEST_STEP / 2;

	/* A clock that jitters is as often a little early as a little late. */
	return 2 * equal > sample->count ? (int64_t) median
	                                 : rounded((int64_t) (median + median / 10), false);
}

int64_t
step_for(int64_t spacing, uint64_t least)
{
	int64_t needed = (int64_t) HOST_MAX(HOST_MIN(least, CELLS_LONGEST_STEP / 2), 1);
	int64_t step = rounded(needed, true);

	if (spacing == 0 || spacing >= needed)
		return spacing > 0 ? spacing : step;
	for (int tries = 0; tries < TRIES && step < 2 * needed; tries++, step = rounded(step + 1, true))
		if (step % spacing == 0)
			return step;
	return (needed + spacing - 1) / spacing * spacing;
}
