/*
 * One sensor's cells at one step, in memory with their pair words, so that any window can be
 * measured against any other. A window is known by the place of its first cell here.
 */
#ifndef OPST_BOARD_H
#define OPST_BOARD_H

#include "core/cells/cutter.h"
#include "core/cells/held_rows.h"
#include "core/similar/similar.h"

/* From `place` on, the cells are neighbours, and the first of them has that number. */
typedef struct board_stretch
{
	uint32_t place;
	int64_t cell;
} board_stretch;

typedef struct cell_board
{
	cell_sink sink;
	cell_cutter cutter;
	uint32_t length; /* of a window */
	uint64_t count;  /* the cells, which are kept only if they are at most `most` */
	uint64_t most;
	double *values;

	/* After board_prepare. */
	double tolerance;
	uint32_t windows;   /* places up to the last at which one could start */
	uint8_t *is_window; /* by place */

	/* The rest is private. */
	int64_t whole_from;
	size_t capacity;
	board_stretch *stretches;
	size_t stretch_count, stretch_capacity;
	bool is_broken;
	uint32_t planes, test_count;
	size_t stride;
	uint64_t *words, *changes;
	pair_test *tests, *change_tests;
} cell_board;

/* The most cells that fit in some memory, with what a search keeps for each. */
extern uint64_t board_most_cells(size_t memory, uint32_t length);

/*
 * Returns the sink for the rows. Of a long silence that ends before `whole_from`, only enough cells
 * are kept for one of each window that it has. With a `most` of 0, the cells are only counted.
 */
extern row_sink *board_begin(cell_board *board, int64_t step, uint32_t length, uint64_t most,
                             int64_t whole_from);

/* The first place whose window has its last cell begin at or after a time. */
extern uint32_t board_first_ending_from(const cell_board *board, int64_t time);

/* The mean size of the change over half a window, in the windows before a place. */
extern double board_usual_change(const cell_board *board, uint32_t before);

/* The size that one in a hundred of those changes passes, in all the windows. */
extern double board_large_change(const cell_board *board);

/* There must be at least `length` cells, and at most `most`. It may be called again. */
extern void board_prepare(cell_board *board, double tolerance);
extern void board_release(cell_board *board);

/* Where the cell at a place begins. */
extern int64_t board_time(const cell_board *board, uint32_t place);

/* Sets the window that board_measure compares with, and returns how many of its pairs move. */
extern uint32_t board_choose(cell_board *board, uint32_t place);

/* As pairs_measure, for the places from `first`. The caller must skip those that are no window. */
HOST_INLINE bool
board_measure(const cell_board *board, uint32_t first, uint32_t bound, uint64_t *differences)
{
	return pairs_measure(board->tests, board->test_count, board->words + first, bound, differences);
}

/* The differences of a + i and b + i, for each i below PAIRS_WINDOWS. */
extern void board_measure_along(cell_board *board, uint32_t a, uint32_t b, uint64_t *differences);

#endif
