/* The stage that takes points to cells: it passes on the rows that count, by the cells' clock. */
#ifndef OPST_CELL_FEED_H
#define OPST_CELL_FEED_H

#include "core/cells/flow.h"
#include "tables/source/chunk.h"

typedef struct cell_feed
{
	point_sink sink;
	row_sink *next;
	time_axis *axis;
	const calendar_gap *max_gap;
	bool has_last;
	TimestampTz last;
} cell_feed;

/* `max_gap` may be NULL. The feed is full whenever `next` is. */
extern point_sink *cell_feed_begin(cell_feed *feed, time_axis *axis, const calendar_gap *max_gap,
                                   row_sink *next);

#endif
