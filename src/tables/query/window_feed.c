/*
 * Long chunks are scanned in their stored form. The others, and the seams, are decoded and
 * gathered.
 */
#include "postgres.h"

#include "tables/query/window_feed.h"

/* A chunk is scanned where it lies if it is this many times as long as a window. */
#define STORED_WINDOWS 8

static void
gather(window_feed *feed, const chunk *points)
{
	if (feed->count + points->count > feed->capacity)
	{
		feed->capacity = Max(2 * feed->capacity, feed->count + points->count);
		feed->values = host_resize(feed->values, feed->capacity * sizeof(double));
		feed->times = host_resize(feed->times, feed->capacity * sizeof(int64));
		feed->codes =
			host_resize(feed->codes, feed->capacity * sizeof(double) + feed->capacity / 8 + 1);
	}
	chunk_read_values(points, feed->values + feed->count);
	chunk_read_times(points, feed->times + feed->count);
	feed->count += points->count;
}

/* Scans what has been gathered, and keeps its last `kept` points. */
static void
scan_gathered(window_feed *feed, size_t kept)
{
	size_t dropped = feed->count - kept;
	code_run run;

	if (feed->has_new)
	{
		memcpy(feed->codes, feed->values, feed->count * sizeof(double));
		code_run_from_values(&run, feed->codes, feed->count, (uint8 *) (feed->codes + feed->count));
		feed->scan(feed, &run, &(chunk){.count = feed->count, .times = feed->times});
	}
	memmove(feed->values, feed->values + dropped, kept * sizeof(double));
	memmove(feed->times, feed->times + dropped, kept * sizeof(int64));
	feed->place += dropped;
	feed->count = kept;
	feed->has_new = false;
}

static void
scan_stored(window_feed *feed, const chunk *points)
{
	chunk head = chunk_slice(points, 0, feed->reach);
	chunk tail = chunk_slice(points, points->count - feed->reach, feed->reach);
	code_run run = points->value_block->run;

	if (feed->count > 0)
	{
		gather(feed, &head);
		feed->has_new = true;
		scan_gathered(feed, feed->reach);
		feed->count = 0;
	}
	run.codes = (const char *) run.codes + (size_t) points->first_value * run.width;
	run.gaps = run.gaps != NULL ? run.gaps + points->first_value / 8 : NULL;
	run.count = points->count;
	feed->scan(feed, &run, points);
	feed->place += points->count - feed->reach;
	gather(feed, &tail);
}

static void
take_points(point_sink *sink, const chunk *points)
{
	window_feed *feed = (window_feed *) sink;

	/* The bits that mark gaps can only be cut at a byte. */
	if (points->value_block != NULL && points->count / STORED_WINDOWS > feed->reach &&
	    (points->value_block->run.gaps == NULL || points->first_value % 8 == 0))
	{
		scan_stored(feed, points);
		return;
	}
	gather(feed, points);
	feed->has_new = true;
	if (feed->count >= 4 * (size_t) feed->reach + BLOCK_POINTS)
		scan_gathered(feed, feed->reach);
}

static void
end_series(point_sink *sink)
{
	scan_gathered((window_feed *) sink, 0);
}

static void
take_gap(point_sink *sink, TimestampTz time)
{
	end_series(sink);
}

void
window_feed_begin(window_feed *feed, uint32 longest,
                  void (*scan)(window_feed *feed, const code_run *run, const chunk *points))
{
	*feed = (window_feed){.sink = {.points = take_points, .gap = take_gap, .end = end_series},
	                      .scan = scan,
	                      .reach = longest - 1,
	                      .values = palloc(0),
	                      .codes = palloc(0),
	                      .times = palloc(0)};
}
