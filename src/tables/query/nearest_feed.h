/* A sink that keeps the windows nearest to an example. */
#ifndef OPST_NEAREST_FEED_H
#define OPST_NEAREST_FEED_H

#include "functions/similar.h"
#include "tables/query/window_feed.h"
#include "tables/query/window_notes.h"

typedef struct nearest_feed
{
	window_feed windows;
	similar_search *search;
	window_notes notes;
	const chunk *points;
} nearest_feed;

/* `query` names the sensors, unless it is NULL. */
extern point_sink *nearest_feed_begin(nearest_feed *feed, similar_search *search,
                                      table_query *query);

#endif
