/* A sink that keeps the windows nearest to an example. */
#ifndef OPST_NEAREST_FEED_H
#define OPST_NEAREST_FEED_H

#include "functions/similar.h"
#include "tables/query/query.h"
#include "tables/query/window_feed.h"

typedef struct nearest_feed
{
	window_feed windows;
	similar_search *search;
	table_query *query; /* names the sensors, unless it is NULL */
	const chunk *points;

	struct noted_window *noted; /* by place */
	size_t count, capacity;
} nearest_feed;

extern point_sink *nearest_feed_begin(nearest_feed *feed, similar_search *search,
                                      table_query *query);

/* A window of the finished search, by its place in the result. */
extern table_window nearest_feed_window(const nearest_feed *feed, size_t number, text **sensor);

#endif
