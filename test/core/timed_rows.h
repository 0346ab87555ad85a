/* Seeded rows with uneven times, and their cells and distances straight from the definitions. */
#ifndef OPST_TIMED_ROWS_H
#define OPST_TIMED_ROWS_H

#include "core/cells/flow.h"

/* A value is `units` over `power`, so that the definitions can work in whole numbers. */
typedef struct timed_rows
{
	uint32_t count;
	int64_t *times, *units;
	double power;
	int64_t max_gap;
} timed_rows;

/* The mean is sum / count units. A count of 0 marks a cell that is in no window. */
typedef struct exact_cell
{
	int64_t sum, count;
	bool follows_silence;
} exact_cell;

typedef struct exact_cells
{
	int64_t first;
	uint32_t count;
	exact_cell *cells;
} exact_cells;

/* About ten microseconds apart. Some kinds have equal times, and silences up to `longest`. */
extern timed_rows rows_make(uint32_t count, uint32_t longest);

/* In pieces of random sizes, with the silences longer than max_gap. */
extern void rows_send(const timed_rows *rows, row_sink *sink);

extern exact_cells rows_cells(const timed_rows *rows, int64_t step);
extern bool rows_is_window(const exact_cell *cells, uint32_t length);
extern uint32_t rows_difference(const exact_cell *a, const exact_cell *b, uint32_t length,
                                int64_t tolerance);

#endif
