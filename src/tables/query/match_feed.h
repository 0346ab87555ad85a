/* A sink that finds a pattern's matches. */
#ifndef OPST_MATCH_FEED_H
#define OPST_MATCH_FEED_H

#include "core/match/match.h"
#include "tables/query/window_feed.h"

typedef struct match_feed
{
	window_feed windows;
	const match_pattern *pattern;
	void (*found)(void *arg, time_range times);
	void *arg;
	const chunk *points;
} match_feed;

extern point_sink *match_feed_begin(match_feed *feed, const match_pattern *pattern,
                                    void (*found)(void *arg, time_range times), void *arg);

#endif
