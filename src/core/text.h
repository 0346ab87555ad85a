/* The text that suffix trees are built on: one or many series as ranks, with gaps between them. */
#ifndef OPST_TEXT_H
#define OPST_TEXT_H

#include "core/store.h"

#define TEXT_GAP 0
#define TEXT_MAX_RANK INT32_MAX
#define TEXT_MAX_LENGTH (INT32_MAX - 1024)

/* Gaps after the end, so that reading a little ahead needs no bounds check. */
#define TEXT_PADDING 32

/*
 * Ranks order as the values do within each stretch between gaps. They need not be dense, and mean
 * nothing from one stretch to another.
 */
typedef struct rank_text
{
	uint32_t *ranks; /* length + TEXT_PADDING of them */
	uint32_t length;
} rank_text;

/* Allocates the ranks and sets the padding; the caller fills the rest. */
extern void text_create(rank_text *text, uint32_t length);

/* Writes the series' length of ranks, using up to TEXT_RANK_BYTES a point meanwhile. */
#define TEXT_RANK_BYTES 12
extern void text_rank_series(store_reader *series, uint32_t *ranks);

#endif
