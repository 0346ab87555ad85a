/* Turns the places of matches into times. */
#include "postgres.h"

#include "tables/query/match_feed.h"

static void
put_match(void *arg, uint32 start)
{
	match_feed *feed = arg;

	feed->found(feed->arg,
	            (time_range){chunk_time(feed->points, start),
	                         chunk_time(feed->points, start + feed->pattern->length - 1)});
}

static void
scan_run(window_feed *windows, const code_run *run, const chunk *points)
{
	match_feed *feed = (match_feed *) windows;

	feed->points = points;
	match_run(feed->pattern, run, run->count, 0, &(match_sink){.found = put_match, .arg = feed});
}

point_sink *
match_feed_begin(match_feed *feed, const match_pattern *pattern,
                 void (*found)(void *arg, time_range times), void *arg)
{
	*feed = (match_feed){.pattern = pattern, .found = found, .arg = arg};
	window_feed_begin(&feed->windows, pattern->length, scan_run);
	return &feed->windows.sink;
}
