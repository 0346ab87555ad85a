/*
 * Cuts a stored series into overlapping runs of codes, so that a scan sees every window whole.
 *
 * Most pieces are blocks in their stored form. Only the seams between blocks are decoded.
 */
#ifndef OPST_CODE_WALK_H
#define OPST_CODE_WALK_H

#include "core/store/store.h"

typedef struct code_walk
{
	/*
	 * The current piece begins at `start` of the series and owns the windows that begin at its
	 * first `owned` points. Each of those lies inside `run`, unless it passes the series' end.
	 */
	code_run run;
	uint32_t start;
	uint32_t owned;

	/* The rest is private. */
	store_reader *reader;
	uint32_t reach;
	void *decoded;
} code_walk;

/* `longest` is the greatest window length of interest, at least 1. */
extern void code_walk_begin(code_walk *walk, store_reader *reader, uint32_t longest);

/* Moves to the next piece, in order of position. Reading values elsewhere spoils the current. */
extern bool code_walk_next(code_walk *walk);
extern void code_walk_end(code_walk *walk);

#endif
