/* Matches patterns along the downward paths of a forest. */
#ifndef OPST_FOREST_H
#define OPST_FOREST_H

#include "core/heap/heap.h"
#include "core/match/set.h"

#define FOREST_NONE UINT32_MAX

typedef struct forest
{
	uint32_t count;
	const uint32_t *parents; /* FOREST_NONE for a root */
	const uint32_t *ranks;   /* RANK_GAP for a gap */
	uint32_t *preorder;
	uint32_t *depths; /* in preorder */
} forest;

/* Every parent must be in range. Returns a node that is its own ancestor, or FOREST_NONE. */
extern uint32_t forest_prepare(forest *trees, const uint32_t *parents, const uint32_t *ranks,
                               uint32_t count);

/* Reports the last node of each matching path, by input and then by node. Not for 'trend'. */
extern void forest_match(const forest *trees, const set_input *inputs, uint32_t count,
                         match_relation relation,
                         void (*found)(void *arg, uint32_t input, uint32_t node), void *arg);

#endif
