/*
 * A sink that hands a scan runs of codes in which it sees every window once. It is for chunks what
 * code_walk.h is for a stored series.
 */
#ifndef OPST_WINDOW_FEED_H
#define OPST_WINDOW_FEED_H

#include "tables/source/chunk.h"

typedef struct window_feed window_feed;
struct window_feed
{
	point_sink sink;

	/* Scans all the windows within a run. `points` has the run's times. */
	void (*scan)(window_feed *feed, const code_run *run, const chunk *points);

	/* Where the run begins, counted on through all series. */
	uint64 place;

	/* The rest is private. */
	uint32 reach;
	double *values, *codes;
	int64 *times;
	size_t count, capacity;
	bool has_new;
};

/* A window shorter than `longest` may be seen twice. */
extern void window_feed_begin(window_feed *feed, uint32 longest,
                              void (*scan)(window_feed *feed, const code_run *run,
                                           const chunk *points));

#endif
