/* In how many series of a collection each node's pattern occurs. */
#ifndef OPST_SERIES_COUNTS_H
#define OPST_SERIES_COUNTS_H

#include "core/tree/nodes.h"

#define SERIES_NEAR_BITS 8

typedef struct series_finder
{
	const uint32_t *starts; /* where each series begins in the text, never falling and first at 0 */
	uint32_t count;
	uint32_t *near; /* the series at every so many positions */
} series_finder;

/* Makes `near`, for a text of that length. */
extern void series_prepare(series_finder *finder, uint32_t length);

/* The series of a position, which is not before series number `from`. */
HOST_INLINE uint32_t
series_from(const series_finder *finder, uint32_t from, uint32_t position)
{
	while (from + 1 < finder->count && finder->starts[from + 1] <= position)
		from++;
	return from;
}

HOST_INLINE uint32_t
series_at(const series_finder *finder, uint32_t position)
{
	return series_from(finder, finder->near[position >> SERIES_NEAR_BITS], position);
}

/* By node, in a new array: the occurrences beyond the first in each series. */
extern uint32_t *series_repeats(const series_finder *finder, const node_list *list,
                                const suffix_tree *tree);

#endif
