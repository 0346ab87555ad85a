/* Computes shape keys, one at a time or for many neighbouring positions at once. */
#include "core/shape.h"
#include "core/simd.h"

#define TILE 256

uint64_t
shape_key(const uint32_t *ranks, uint32_t limit)
{
	uint64_t key = 0;

	limit = HOST_MIN(limit, SHAPE_POINTS);
	for (uint32_t j = 1; j < limit && ranks[j] != TEXT_GAP; j++)
	{
		uint32_t smaller = 0, equal = 0;

		for (uint32_t k = 0; k < j; k++)
		{
			smaller += ranks[k] < ranks[j];
			equal |= ranks[k] == ranks[j];
		}
		key |= (uint64_t) (1 + 2 * smaller + equal) << (64 - shape_bits(j + 1));
	}
	return key;
}

/*
 * Round j compares each point with the one j before it. What the point has gathered by then is its
 * field in the key that starts there, so a key costs 15 comparisons and not 120. The fields go into
 * three 32-bit parts, since narrow lanes are twice as many.
 */
HOST_INLINE void
key_tile_body(const int32_t *restrict ranks, uint32_t count, uint32_t points,
              uint64_t *restrict keys)
{
	uint32_t smaller[TILE + SHAPE_POINTS] = {0}, equal[TILE + SHAPE_POINTS] = {0};
	uint32_t parts[3][TILE] = {{0}};
	uint32_t alive[TILE];

	for (uint32_t i = 0; i < count; i++)
		alive[i] = ranks[i] != TEXT_GAP ? UINT32_MAX : 0;
	for (uint32_t j = 1; j < points; j++)
	{
		int part = j < 8 ? 0 : j < 12 ? 1 : 2;
		int shift = (part == 0 ? 24 : part == 1 ? 44 : 64) - shape_bits(j + 1);
		uint32_t *restrict fields = parts[part];

		for (size_t i = 0; i < count + points - 1 - j; i++)
		{
			smaller[i + j] += ranks[i] < ranks[i + j];
			equal[i + j] |= ranks[i] == ranks[i + j];
		}
		for (size_t i = 0; i < count; i++)
		{
			alive[i] &= ranks[i + j] != TEXT_GAP ? UINT32_MAX : 0;
			fields[i] |= ((1 + 2 * smaller[i + j] + equal[i + j]) & alive[i]) << shift;
		}
	}
	for (uint32_t i = 0; i < count; i++)
		keys[i] = (uint64_t) parts[0][i] << 40 | (uint64_t) parts[1][i] << 20 | parts[2][i];
}

SIMD_VARIANTS(key_tile, (const int32_t *ranks, uint32_t count, uint32_t points, uint64_t *keys),
              (ranks, count, points, keys))

void
shape_keys(const uint32_t *ranks, uint32_t count, uint32_t points, uint64_t *keys)
{
	for (uint32_t at = 0; at < count; at += TILE)
		key_tile((const int32_t *) ranks + at, HOST_MIN(TILE, count - at), points, keys + at);
}
