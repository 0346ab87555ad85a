/*
 * Gives a board's windows in order of the distance to their nearest neighbours, skipping overlaps.
 */
#ifndef OPST_FARTHEST_H
#define OPST_FARTHEST_H

#include "core/cells/board.h"

typedef struct far_window
{
	uint32_t place, nearest; /* of equally near neighbours, the first */
	uint32_t difference;
} far_window;

typedef struct farthest_search
{
	uint64_t work; /* windows compared so far */

	/* If it is set, it is called now and then with the work since the last call. */
	void (*progress)(void *arg, uint64_t work);
	void *arg;

	/* The rest is private. */
	cell_board *board;
	uint32_t first, end, neighbours;
	uint32_t *bounds, *scanned;
	uint64_t *heap;
	size_t blocks;
	uint64_t reported;
} farthest_search;

/*
 * It takes the places from `first` to before `end`, and compares them with those below
 * `neighbours`.
 */
extern void farthest_begin(farthest_search *search, cell_board *board, uint32_t first, uint32_t end,
                           uint32_t neighbours);

/* Returns false if no window is left above distance 0, or once the work has passed `most_work`. */
extern bool farthest_next(farthest_search *search, uint64_t most_work, far_window *found);

/* No window that is left has a greater difference than this. */
extern uint32_t farthest_ceiling(farthest_search *search);

extern void farthest_end(farthest_search *search);

#endif
