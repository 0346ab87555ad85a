/*
 * Sees to it that an entry of the log covers each written row.
 *
 * An entry for each row would double the cost of writing. So as a sensor is written on, its entries
 * reach further and further ahead, and the rows that they cover need none. That holds across
 * transactions too: see stored/debts.h.
 */
#ifndef OPST_COVER_H
#define OPST_COVER_H

#include "tables/stored/change_log.h"

typedef struct known_entry known_entry;

/* What a connection knows of one sensor. Zero it to begin. */
typedef struct sensor_cover
{
	/* In transaction `turn`, these times are covered, by an entry of its own or by this debt. */
	uint64 turn;
	time_range covered;
	log_entry *debt;

	int64 previous;
	uint64 step; /* the least between two of its rows, or 0 */
	known_entry *entries;
	int count, capacity;
} sensor_cover;

typedef struct cover_log
{
	log_address log;
	source_table *source;
	MemoryContext context; /* of the sensors */
	uint64 turn;           /* counts the transactions, from 1 */
} cover_log;

extern void cover_anew(const cover_log *to, sensor_cover *sensor, Datum key, int64 time);

static inline void
cover_time(const cover_log *to, sensor_cover *sensor, Datum key, int64 time)
{
	uint64 step = (uint64) Max(time, sensor->previous) - (uint64) Min(time, sensor->previous);

	if (sensor->turn != 0 && step > 0 && (sensor->step == 0 || step < sensor->step))
		sensor->step = step;
	if (sensor->turn != to->turn || !time_covers(sensor->covered, (time_range){time, time}))
		cover_anew(to, sensor, key, time);
	if (sensor->debt != NULL)
		sensor->debt->times = time_hull(sensor->debt->times, (time_range){time, time});
	sensor->previous = time;
}

#endif
