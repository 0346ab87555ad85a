/* A sink that keeps the windows of cells that are nearest to an example. */
#ifndef OPST_LIKE_FEED_H
#define OPST_LIKE_FEED_H

#include "core/cells/like.h"
#include "tables/cells/cell_feed.h"
#include "tables/query/window_notes.h"

typedef struct like_feed
{
	cell_feed points;
	like_search search;
	nearest_list list;
	window_notes notes; /* a window's times are where its first and last cells begin */
} like_feed;

/* For a TASK_LIKE. `query` names the sensors, unless it is NULL. */
extern point_sink *like_feed_begin(like_feed *feed, const remote_task *task, time_axis *axis,
                                   table_query *query);

#endif
