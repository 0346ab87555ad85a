/* The points go by only once, so the sensor and times of a window that may be kept are noted. */
#ifndef OPST_WINDOW_NOTES_H
#define OPST_WINDOW_NOTES_H

#include "core/similar/nearest.h"
#include "tables/query/query.h"

typedef struct window_notes
{
	/* Set these, and zero the rest. */
	const nearest_list *list;
	table_query *query; /* names the sensors, unless it is NULL */

	struct noted_window *noted; /* by place */
	size_t count, capacity;
} window_notes;

/* For the list's `noted` to call. */
extern void notes_add(window_notes *notes, uint64 place, time_range times);

/* A window of the finished list, by its place in the result. */
extern table_window notes_window(const window_notes *notes, size_t number, text **sensor);

#endif
