/* A cancellable radix sort of 64-bit keys with 32-bit tags, and the ranking built on it. */
#ifndef OPST_SORT_H
#define OPST_SORT_H

#include <math.h>

#include "core/base/codes.h"

/* The most pairs that a sort copies. Larger ranges are permuted in place, which is slower. */
#define SORT_SPARE_COUNT ((size_t) 1 << 17)

/* Sorts both arrays by key, not stably. */
extern void sort_tagged(uint64_t *keys, uint32_t *tags, size_t count);

/* The same, stably, with a copy of both arrays. */
extern void sort_tagged_stably(uint64_t *keys, uint32_t *tags, size_t count);

/*
 * As sort_tagged, but a set of fewer than `min_group` keys that is alone in having some prefix of
 * bits may be left in any order.
 */
extern void sort_tagged_groups(uint64_t *keys, uint32_t *tags, size_t count, uint32_t min_group);

/* As sort_tagged, and faster for keys that are in order or in reverse. */
extern void sort_tagged_monotone(uint64_t *keys, uint32_t *tags, size_t count);

/* Sorts the tags by their own value, using `keys` as scratch. */
extern void sort_by_tag(uint64_t *keys, uint32_t *tags, size_t count);

/* Turns the sizes of buckets into their starts, and returns the total. */
HOST_INLINE uint32_t
sort_counts_to_starts(uint32_t *counts, size_t buckets)
{
	uint32_t start = 0;

	for (size_t b = 0; b < buckets; b++)
	{
		uint32_t size = counts[b];

		counts[b] = start;
		start += size;
	}
	return start;
}

/* A sort key that orders as the signed number does. */
HOST_INLINE uint64_t
sort_key_of(int64_t number)
{
	return (uint64_t) number ^ ((uint64_t) 1 << 63);
}

#define SORT_GAP_KEY 0

HOST_INLINE uint64_t
sort_key_of_value(double value)
{
	return isnan(value) ? SORT_GAP_KEY : sort_key_of(code_of_value(value == 0 ? 0 : value));
}

/* Gives keys dense ranks from 1, and SORT_GAP_KEY the rank 0. Returns the highest. Spoils keys. */
extern uint32_t sort_rank_keys(uint64_t *keys, uint32_t count, uint32_t *ranks);

/* The same for values, where NaN is the gap. */
extern uint32_t sort_rank_values(const double *values, uint32_t count, uint32_t *ranks);

/* The same for numbers below 2^31, none of which is a gap. `ranks` may be `numbers`. */
extern uint32_t sort_rank_numbers(const uint32_t *numbers, uint32_t count, uint32_t *ranks);

#endif
