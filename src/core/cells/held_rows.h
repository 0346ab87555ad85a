/* Keeps one sensor's rows, so that they can be cut at one step after another. */
#ifndef OPST_HELD_ROWS_H
#define OPST_HELD_ROWS_H

#include "core/base/spool.h"
#include "core/cells/step_rule.h"

typedef struct held_rows held_rows;
struct held_rows
{
	row_sink sink;

	/* It is called at the end of each sensor that has rows, which are then dropped. */
	void (*use)(held_rows *rows);

	uint64_t count;
	int64_t first, last; /* times */
	int64_t spacing;     /* the usual one, or 0 */

	/* The rest is private. */
	spool bytes;
	spacing_sample gaps;
};

/* Past `room` bytes, at 16 a row, they go to a temporary file. */
extern row_sink *held_begin(held_rows *rows, size_t room, void (*use)(held_rows *rows));

/* Sends them all again, and the end. */
extern void held_send(const held_rows *rows, row_sink *sink);

#endif
