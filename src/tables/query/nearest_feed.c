/* The points go by only once, so a window's times are noted when it is offered. */
#include "postgres.h"

#include "tables/query/nearest_feed.h"

typedef struct noted_window
{
	uint64 place;
	time_range times;
	text *sensor;
} noted_window;

static noted_window *
find_noted(const nearest_feed *feed, uint64 key)
{
	size_t low = 0, high = feed->count;

	while (high - low > 1)
		if (feed->noted[(low + high) / 2].place <= NEAREST_PLACE(key))
			low = (low + high) / 2;
		else
			high = (low + high) / 2;
	return &feed->noted[low];
}

/* Drops the notes on windows that nearer ones have displaced. */
static void
forget_displaced(nearest_feed *feed)
{
	const nearest_list *list = &feed->search->list;
	bool *live = HOST_NEW_ZERO(bool, feed->count);
	size_t kept = 0;

	for (size_t i = 0; i < list->count + list->chain_count; host_tick(i++))
		live[find_noted(feed, i < list->count ? list->keys[i] : list->chain[i - list->count]) -
		     feed->noted] = true;
	for (size_t i = 0; i < feed->count; host_tick(i++))
		if (live[i])
			feed->noted[kept++] = feed->noted[i];
		else
			host_free(feed->noted[i].sensor);
	feed->count = kept;
	pfree(live);
}

static void
note_window(void *arg, uint64 place)
{
	nearest_feed *feed = arg;
	const nearest_list *list = &feed->search->list;
	uint32 start = (uint32) (place - feed->windows.place);
	text *sensor = feed->query != NULL ? query_sensor(feed->query) : NULL;

	HOST_GROW(feed->noted, feed->count, feed->capacity);
	feed->noted[feed->count++] =
		(noted_window){place,
	                   {chunk_time(feed->points, start),
	                    chunk_time(feed->points, start + feed->search->example->length - 1)},
	                   sensor != NULL ? DatumGetTextPCopy(PointerGetDatum(sensor)) : NULL};
	if (feed->count > 2 * (list->count + list->chain_count) + 1024)
		forget_displaced(feed);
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
	*feed = (nearest_feed){.search = search, .query = query};
	search->list.noted = note_window;
	search->list.arg = feed;
	window_feed_begin(&feed->windows, search->example->length, scan_run);
	return &feed->windows.sink;
}

table_window
nearest_feed_window(const nearest_feed *feed, size_t number, text **sensor)
{
	uint64 key = feed->search->list.keys[number];
	const noted_window *window = find_noted(feed, key);

	*sensor = window->sensor;
	return (table_window){window->times, NEAREST_DIFFERENCE(key)};
}
