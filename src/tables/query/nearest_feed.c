/* Scans each run of codes, and notes the times of the windows that the search may keep. */
#include "postgres.h"

#include "tables/query/nearest_feed.h"

static void
note_window(void *arg, uint64 place)
{
	nearest_feed *feed = arg;
	uint32 start = (uint32) (place - feed->windows.place);

	notes_add(&feed->notes, place,
	          (time_range){chunk_time(feed->points, start),
	                       chunk_time(feed->points, start + feed->search->example->length - 1)});
}

static void
scan_run(window_feed *windows, const code_run *run, const chunk *points)
{
	nearest_feed *feed = (nearest_feed *) windows;

	feed->points = points;
	similar_run(feed->search->example, run, run->count, windows->place, &feed->search->list);
}

point_sink *
nearest_feed_begin(nearest_feed *feed, similar_search *search, table_query *query)
{
	*feed = (nearest_feed){.search = search, .notes = {.list = &search->list, .query = query}};
	search->list.noted = note_window;
	search->list.arg = feed;
	window_feed_begin(&feed->windows, search->example->length, scan_run);
	return &feed->windows.sink;
}
