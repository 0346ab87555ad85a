/* The difference of two windows, by counting inversions as for Kendall's tau. */
#include "core/base/sort.h"
#include "core/similar/similar.h"

/* The pairs of sorted keys that are equal above their lowest `shift` bits. */
static uint64_t
equal_pairs(const uint64_t *keys, uint32_t count, int shift)
{
	uint64_t pairs = 0;

	for (uint32_t i = 1, run = 0; i < count; host_tick(i++))
	{
		run = keys[i] >> shift == keys[i - 1] >> shift ? run + 1 : 0;
		pairs += run;
	}
	return pairs;
}

uint64_t
similar_difference(const uint32_t *a, const uint32_t *b, uint32_t length)
{
	uint64_t *keys = HOST_NEW(uint64_t, length), opposite = 0, ties;
	uint32_t *ranks = HOST_NEW(uint32_t, length);
	uint32_t *seen = HOST_NEW_ZERO(uint32_t, length + 1); /* of each rank of b */
	uint32_t *sums = HOST_NEW_ZERO(uint32_t, length + 1); /* the same, as a Fenwick tree */

	for (uint32_t i = 0; i < length; host_tick(i++))
	{
		keys[i] = (uint64_t) a[i] << 32 | b[i];
		ranks[i] = b[i];
	}
	sort_tagged(keys, ranks, length);
	ties = equal_pairs(keys, length, 32) - 2 * equal_pairs(keys, length, 0);

	/* In this order, a pair compares oppositely when the earlier point has the higher rank in b. */
	for (uint32_t i = 0; i < length; host_tick(i++))
	{
		ties += seen[ranks[i]]++;
		opposite += i;
		for (uint32_t at = ranks[i]; at > 0; at &= at - 1)
			opposite -= sums[at];
		for (uint32_t at = ranks[i]; at <= length; at += at & -at)
			sums[at]++;
	}
	host_free(keys);
	host_free(ranks);
	host_free(seen);
	host_free(sums);
	return 2 * opposite + ties;
}
