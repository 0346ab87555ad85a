/* Sets of a table's rows, as ranges of time for some sensors and for all. */
#ifndef OPST_RANGES_H
#define OPST_RANGES_H

#include "tables/source/sensor_key.h"
#include "tables/source/time_axis.h"

/* Zero it to begin. After times_tidy its ranges are in order, and none touches another. */
typedef struct time_list
{
	time_range *ranges;
	size_t count, capacity;
} time_list;

extern void times_add(time_list *list, time_range range);
extern void times_tidy(time_list *list);

typedef struct sensor_range
{
	Datum key;
	time_range times;
} sensor_range;

/* After ranges_tidy, the ranges are in order of sensor and time. */
typedef struct range_set
{
	sensor_kind *kind;
	MemoryContext context;
	sensor_range *ranges;
	size_t count, capacity, tidy_count;
	time_list everywhere; /* ranges that hold for every sensor */
} range_set;

extern void ranges_begin(range_set *set, sensor_kind *kind);

/* These copy what they are given, and take no empty range. */
extern void ranges_add(range_set *set, Datum key, time_range times);
extern void ranges_add_everywhere(range_set *set, time_range times);

/* A sensor with more than `most` ranges has its closest joined, so that the set may grow. */
extern void ranges_tidy(range_set *set, size_t most);

/*
 * Tidies a set that is being filled whenever it has doubled, to keep it to a few ranges a sensor.
 */
extern void ranges_keep_small(range_set *set, size_t most);

/* Sorts the ranges and joins none. Then ranges_have_exactly finds one. */
extern void ranges_sort(range_set *set);
extern bool ranges_have_exactly(const range_set *set, Datum key, time_range times);

/* The least range that covers all of the set's. */
extern time_range ranges_hull(const range_set *set);

/* The rest need a tidy set. */

static inline bool
ranges_are_everything(const range_set *set)
{
	return set->everywhere.count == 1 && time_is_all(set->everywhere.ranges[0]);
}

/* The place of a sensor's first range, or with `after` of the next sensor's. */
extern size_t ranges_find(const range_set *set, Datum key, bool after);
extern bool ranges_name(const range_set *set, Datum key);

/* Adds all the times that the set has for a sensor, and tidies the list. */
extern void ranges_of_sensor(const range_set *set, Datum key, time_list *list);

/* The part of a set within some times and, unless that is NULL, the sensors that another names. */
extern void ranges_narrow(range_set *part, const range_set *set, time_range times,
                          const range_set *sensors);

#endif
