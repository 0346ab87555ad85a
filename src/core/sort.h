/* A cancellable radix sort of 64-bit keys with 32-bit tags, and the ranking built on it. */
#ifndef OPST_SORT_H
#define OPST_SORT_H

#include "core/host.h"

/* Sorts both arrays by key, not stably, with a few megabytes of extra memory at most. */
extern void sort_tagged(uint64_t *keys, uint32_t *tags, size_t count);

/*
 * The same, but a set of fewer than `min_group` keys that is alone in having some prefix of bits
 * may be left in any order.
 */
extern void sort_tagged_groups(uint64_t *keys, uint32_t *tags, size_t count, uint32_t min_group);

/* A sort key that orders as the signed number does. */
HOST_INLINE uint64_t
sort_key_of(int64_t number)
{
	return (uint64_t) number ^ ((uint64_t) 1 << 63);
}

/* Gives values dense ranks from 1, and NaN the rank 0. Returns the highest rank. */
extern uint32_t sort_rank_values(const double *values, uint32_t count, uint32_t *ranks);

/* The same for numbers, none of which is a gap. `ranks` may be `numbers`. */
extern uint32_t sort_rank_numbers(const uint32_t *numbers, uint32_t count, uint32_t *ranks);

#endif
