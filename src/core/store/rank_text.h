/* The text that suffix trees are built on: one or many series as ranks, with gaps between them. */
#ifndef OPST_RANK_TEXT_H
#define OPST_RANK_TEXT_H

#include "core/base/spool.h"
#include "core/store/store.h"

#define RANK_GAP 0
#define RANK_MAX INT32_MAX
#define RANK_TEXT_MAX_LENGTH (INT32_MAX - 4096)

/* Gaps after the end, so that reading a little ahead needs no bounds check. */
#define RANK_TEXT_PADDING 32

/*
 * Ranks order as the values do within each stretch between gaps. They need not be dense, and mean
 * nothing from one stretch to another.
 */
typedef struct rank_text
{
	uint32_t *ranks; /* length + RANK_TEXT_PADDING of them */
	uint32_t length;
} rank_text;

/* Allocates the ranks and sets the padding; the caller fills the rest. */
extern void rank_text_create(rank_text *text, uint32_t length);

/* One less than the lowest rank that is not a gap, and the highest. */
extern void rank_text_range(const uint32_t *ranks, uint32_t count, uint32_t *below,
                            uint32_t *highest);

/* Writes the series' length of ranks, using up to 12 bytes a point meanwhile, or else a file. */
extern void rank_text_of_series(store_reader *series, uint32_t *ranks);

/* The same for a spool of doubles, where NaN is a gap. */
extern void rank_text_of_values(const spool *values, uint32_t *ranks);

/* Writes the text's ranks with none left out, and returns the highest. `ranks` may be its own. */
extern uint32_t rank_text_make_dense(const rank_text *text, uint32_t *ranks, size_t room);

#endif
