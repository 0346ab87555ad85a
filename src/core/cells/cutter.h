/* Turns rows into cells: the mean of a cell's rows, or with none the last row before it. */
#ifndef OPST_CUTTER_H
#define OPST_CUTTER_H

#include "core/cells/flow.h"

#define CUTTER_BATCH 256

typedef struct cell_rows
{
	uint64_t count;
	double sum, low, high;
	double small_sum; /* of the values over 2^64, for when `sum` overflows */
	double last;      /* it stays when the cell ends */
} cell_rows;

typedef struct cell_cutter
{
	row_sink sink;
	int64_t step;

	/* The rest is private. */
	cell_sink *next;
	bool has_cell;
	bool holds_silence; /* one that no window may span, so the cell is in none */
	int64_t cell, last_time;
	cell_rows rows;
	uint32_t count; /* of the batch, which ends just before `cell` */
	double batch[CUTTER_BATCH];
} cell_cutter;

extern row_sink *cutter_begin(cell_cutter *cutter, int64_t step, cell_sink *next);

/* Ends the cells before that of a time. The next row must come at or after it. */
extern void cutter_wait(cell_cutter *cutter, int64_t time);

#endif
