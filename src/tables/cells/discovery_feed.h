/* A sink that searches each sensor with no example, here or on another server. */
#ifndef OPST_DISCOVERY_FEED_H
#define OPST_DISCOVERY_FEED_H

#include "core/cells/discovery.h"
#include "tables/cells/cell_feed.h"
#include "tables/query/query.h"

typedef struct discovery_feed
{
	discovery search;
	cell_feed points;
	table_query *query; /* names the sensor in an error, unless it is NULL */
	void *arg;          /* for the caller's `found` and `progress` */
} discovery_feed;

/* For a TASK_DISCOVERY. The caller then sets the search's `found`, and may set its `progress`. */
extern point_sink *discovery_feed_begin(discovery_feed *feed, const remote_task *task,
                                        time_axis *axis, table_query *query);

/* Refuses a given step that is too short for any sensor in scope, before the first is searched. */
extern void discovery_feed_check(discovery_feed *feed);

#endif
