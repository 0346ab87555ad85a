/* Computes keys. */
#include "core/segment/key.h"

/*
 * From the right. A point put in front adds a 0 for its neighbour, and a 1 for itself where the
 * first lower point comes. Each point between the two has both its bits before that place.
 */
static void
cartesian_keys(const uint32_t *ranks, uint32_t count, uint64_t *keys)
{
	uint32_t end = count + KEY_REACH;
	uint16_t lower[KEY_TILE + KEY_REACH];
	uint64_t key = 0;

	for (uint32_t at = end; at-- > 0;)
	{
		uint32_t next = at + 1, place;

		while (next < end && ranks[next] >= ranks[at])
			next = lower[next];
		lower[at] = (uint16_t) next;
		place = 2 * (next - at - 1);
		if (ranks[at] == RANK_GAP || at + 1 == end || ranks[at + 1] == RANK_GAP)
			key = 0;
		else
			key >>= 1;
		if (next < end && ranks[next] != RANK_GAP && place < 64)
		{
			uint64_t after = UINT64_MAX >> place;

			key = (key & ~after) | (key & after) >> 1 | (after ^ after >> 1);
		}
		if (at < count)
			keys[at] = key;
	}
}

void
key_positions(match_relation relation, const uint32_t *ranks, uint32_t count, uint64_t *keys)
{
	if (relation == MATCH_CARTESIAN)
		cartesian_keys(ranks, count, keys);
	else if (count == 1)
		*keys = shape_key(ranks, SHAPE_POINTS);
	else
		shape_keys(ranks, count, SHAPE_POINTS, keys);
}

void
key_row(match_relation relation, const code_run *row, uint32_t start, uint32_t count,
        uint32_t *ranks, uint64_t *keys)
{
	uint32_t read = HOST_MIN(count + KEY_REACH, row->count - start);

	code_widen(row->codes, row->width, start, read, ranks);
	memset(ranks + read, RANK_GAP, (count + KEY_REACH - read) * sizeof(uint32_t));
	key_positions(relation, ranks, count, keys);
}

key_range
key_range_of(match_relation relation, const uint32_t *ranks, uint32_t length)
{
	uint32_t padded[KEY_REACH + 1] = {RANK_GAP};
	uint64_t key;
	int bits;

	length = HOST_MIN(length, KEY_REACH + 1);
	memcpy(padded, ranks, length * sizeof(uint32_t));
	key_positions(relation, padded, 1, &key);
	bits = relation == MATCH_ORDER ? shape_bits(HOST_MIN(length, SHAPE_POINTS))
	                               : (int) (length - 1) + __builtin_popcountll(key);
	return (key_range){key, bits < 64 ? key | UINT64_MAX >> bits : key};
}
