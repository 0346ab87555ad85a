/* A sink that cuts points at the ends of days, for the relations that show them a day at a time. */
#ifndef OPST_DAY_CUTTER_H
#define OPST_DAY_CUTTER_H

#include "tables/source/chunk.h"

/* A day may come in several parts, and where clocks go back over midnight they may be apart. */
typedef struct day_cutter day_cutter;
struct day_cutter
{
	point_sink sink;
	time_axis *axis;
	void (*take)(day_cutter *cutter, DateADT day, const chunk *points);
};

extern void day_cutter_begin(day_cutter *cutter, time_axis *axis,
                             void (*take)(day_cutter *cutter, DateADT day, const chunk *points));

/* The points as a timed opseries. */
extern Datum day_cutter_series(day_cutter *cutter, const chunk *points);

#endif
