/*
 * Cuts a stored series into overlapping runs of codes, so that a scan sees every window whole.
 *
 * Most pieces are blocks in their stored form. Only the seams between blocks are decoded.
 */
#ifndef OPST_PIECES_H
#define OPST_PIECES_H

#include "core/store/store.h"

typedef struct pieces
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
} pieces;

/* `longest` is the greatest window length of interest, at least 1. */
extern void pieces_begin(pieces *walk, store_reader *reader, uint32_t longest);

/* Moves to the next piece, in order of position. Reading values elsewhere spoils the current. */
extern bool pieces_next(pieces *walk);
extern void pieces_end(pieces *walk);

#endif
