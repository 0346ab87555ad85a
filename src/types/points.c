/* Allocates a list of points. */
#include "postgres.h"

#include "types/points.h"

/* Doubling from a power of two lands on both size limits exactly. */
#define FIRST_CAPACITY 16

void
points_begin(point_list *list, bool timed)
{
	list->length = 0;
	list->capacity = FIRST_CAPACITY;
	list->values = palloc(FIRST_CAPACITY * sizeof(double));
	list->times = timed ? palloc(FIRST_CAPACITY * sizeof(TimestampTz)) : NULL;
}

void
points_grow(point_list *list)
{
	bool timed = list->times != NULL;
	size_t bytes = 2 * (size_t) list->capacity * sizeof(double);

	series_check_length((int64) list->length + 1, timed);
	list->values = host_resize(list->values, bytes);
	if (timed)
		list->times = host_resize(list->times, bytes);
	list->capacity *= 2;
}
