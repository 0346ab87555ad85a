/* A growing list of points, from which a series or a pattern is made. */
#ifndef OPST_POINTS_H
#define OPST_POINTS_H

#include "types/series.h"

typedef struct point_list
{
	double *values;
	TimestampTz *times; /* NULL if untimed */
	uint32 length, capacity;
} point_list;

/* The list stays in the context that is current now. */
extern void points_begin(point_list *list, bool timed);
extern void points_grow(point_list *list);

/* Refuses a point past the size limit. `time` is ignored if the list is untimed. */
static inline void
points_add(point_list *list, double value, TimestampTz time)
{
	if (list->length == list->capacity)
		points_grow(list);
	if (list->times != NULL)
		list->times[list->length] = time;
	list->values[list->length++] = value;
}

static inline Datum
points_to_series(const point_list *list)
{
	return series_make(list->values, list->times, list->length);
}

/* Reads the text form of the type so named. With a `soft` context, bad text gives false. */
extern bool points_parse(point_list *list, const char *text, const char *type, Node *soft);

#endif
