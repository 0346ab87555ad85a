/* Op-squares: two adjacent windows that are alike under 'order'. */
#ifndef OPST_SQUARES_H
#define OPST_SQUARES_H

#include "core/base/minima.h"
#include "core/tree/nodes.h"

typedef struct square_finder
{
	const rank_text *text;
	uint32_t min_half, max_half;

	/* For long halves only. */
	suffix_tree tree;
	node_list list;
	uint32_t *largest; /* each node's largest child */
	uint32_t *leaf_of; /* by position */
	range_minima minima;
} square_finder;

/* Squares of one half length at `count` neighbouring starts. Return false to stop. */
typedef bool (*square_callback)(void *arg, uint32_t start, uint32_t count, uint32_t half);

extern void squares_prepare(square_finder *finder, const rank_text *text, uint32_t min_half,
                            uint32_t max_half);

/* Reports every square once, in O(n log n) beside the output. It may be called again. */
extern void squares_each(const square_finder *finder, square_callback found, void *arg);

/* For each half length up to text->length / 2: one more than the start of a square, or 0. */
extern uint32_t *squares_examples(const rank_text *text);

#endif
