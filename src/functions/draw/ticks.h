/* Round places along an axis, with their labels. */
#ifndef OPST_TICKS_H
#define OPST_TICKS_H

#include "server/compat.h"
#include "datatype/timestamp.h"
#include "nodes/pg_list.h"

typedef struct tick
{
	double place;
	const char *label;
	const char *date; /* beside a time of day, when the day is new; or NULL */
} tick;

/* Each gives about `most` at most, in order. The bounds are finite. */
extern List *ticks_of_numbers(double low, double high, int most, double least_step);
extern List *ticks_of_times(TimestampTz first, TimestampTz last, int most);

#endif
