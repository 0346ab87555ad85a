/*
 * A window that slides right over a text, and places the next point among its own in a few steps.
 */
#ifndef OPST_WINDOW_H
#define OPST_WINDOW_H

#include "core/base/paged.h"
#include "core/match/match.h"
#include "core/store/packed_text.h"

#define WINDOW_LEVELS 6

typedef struct sliding_window
{
	uint32_t start, end;
	packed_text text;
	uint32_t lowest;
	paged_array last; /* by rank - lowest: its last position in the window */

	/* A bit for each rank, then for each word of the level below. */
	uint64_t *present[WINDOW_LEVELS];
	int levels;
} sliding_window;

/*
 * It takes a bit for each number from the lowest rank to the highest, and 4 bytes more of which
 * `room` are in memory. Returns the bytes in memory.
 */
extern size_t window_create(sliding_window *window, const packed_text *text, size_t room);
extern void window_release(sliding_window *window);

/* Neither end may move left, and the window may not hold a gap. */
extern void window_move(sliding_window *window, uint32_t start, uint32_t end);

/* The 'order' step of the point just after the window, which is not a gap. */
extern match_step window_next_step(sliding_window *window);

#endif
