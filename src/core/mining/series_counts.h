/* In how many series of a collection each node's pattern occurs. */
#ifndef OPST_SERIES_COUNTS_H
#define OPST_SERIES_COUNTS_H

#include "core/tree/nodes.h"

typedef struct series_finder
{
	const uint32_t *starts; /* where each series begins in the text, never falling and first at 0 */
	uint32_t count;
	uint32_t *near; /* the series at every 2^near_bits positions, to beyond the end */
	int near_bits;
} series_finder;

HOST_INLINE size_t
series_near_count(const series_finder *finder, uint32_t length)
{
	return (length >> finder->near_bits) + (size_t) 2;
}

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

/* About the series of a position, and within one of it if the series around are of one length. */
HOST_INLINE uint32_t
series_guess(const series_finder *finder, uint32_t position)
{
	const uint32_t *near = finder->near + (position >> finder->near_bits);
	uint64_t within = position & ((1U << finder->near_bits) - 1);

	return near[0] + (uint32_t) (within * (near[1] - near[0]) >> finder->near_bits);
}

HOST_INLINE uint32_t
series_at(const series_finder *finder, uint32_t position)
{
	uint32_t series = series_guess(finder, position);

	while (finder->starts[series] > position)
		series--;
	return series_from(finder, series, position);
}

/* What series_repeats takes for each series while it runs. */
#define SERIES_COUNTING_BYTES 8

/* By node, in a new array: the occurrences beyond the first in each series. */
extern uint32_t *series_repeats(const series_finder *finder, const node_list *list,
                                const suffix_tree *tree);

#endif
