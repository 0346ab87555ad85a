/*
 * What another server sends for one sensor: its points, or the windows that were found in them.
 * Numbers are in network byte order. A reader checks all that it reads.
 */
#ifndef OPST_PARCEL_H
#define OPST_PARCEL_H

#include "lib/stringinfo.h"

#include "core/cells/discovery.h"
#include "tables/source/row_receiver.h"

typedef struct table_window
{
	time_range times;
	uint32 difference; /* from the example, as in nearest.h */
} table_window;

/* The writers grow a buffer that pq_begintypsend has begun, within opst.memory_limit. */
extern void parcel_add_points(StringInfo parcel, timed_point *points, uint32 count);
extern void parcel_add_untimed(StringInfo parcel, Datum series);

/* A search puts the difference first, so that parcels compare as bytea by their nearest window. */
extern void parcel_add_window(StringInfo parcel, table_window window, bool with_difference);
#define PARCEL_DIFFERENCE_BYTES 4

extern void parcel_add_finding(StringInfo parcel, const finding *row);

extern StringInfoData parcel_open(const bytea *parcel);

/* These return false at the end. */
extern bool parcel_next_finding(StringInfo parcel, finding *row);
extern bool parcel_next_window(StringInfo parcel, table_window *window, bool with_difference);

/* Gives the points to the sort, and untimed series to the hook. */
extern void parcel_read_points(StringInfo parcel, Datum key, row_sort *sort, row_hooks *hooks);

#endif
