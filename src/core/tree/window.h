/*
 * A window that slides right over a text, and places the next point among its own in a few steps.
 */
#ifndef OPST_WINDOW_H
#define OPST_WINDOW_H

#include "core/match/match.h"
#include "core/store/rank_text.h"

#define WINDOW_LEVELS 6

typedef struct sliding_window
{
	uint32_t start, end;
	const uint32_t *ranks;
	uint32_t *own_ranks; /* dense ones, where the text's are spread too widely */
	uint32_t lowest;
	uint32_t *last; /* by rank - lowest: its last position in the window */
	uint64_t
		*present[WINDOW_LEVELS]; /* a bit for each rank, then for each word of the level below */
	int levels;
} sliding_window;

extern void window_create(sliding_window *window, const rank_text *text);
extern void window_release(sliding_window *window);

/* Neither end may move left, and the window may not hold a gap. */
extern void window_move(sliding_window *window, uint32_t start, uint32_t end);

/* The 'order' step of the point just after the window, which is not a gap. */
extern match_step window_next_step(const sliding_window *window);

#endif
