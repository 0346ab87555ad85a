/*
 * Shape keys: the first SHAPE_POINTS points of a stretch in 64 bits that sort in tree order.
 *
 * The point at offset j has a field of its own, highest first: 0 if the stretch has ended, else
 * 1 + 2 * (smaller points before it) + (whether it equals one before it). Offset 0 needs no field.
 */
#ifndef OPST_SHAPE_H
#define OPST_SHAPE_H

#include "core/match/match.h"
#include "core/store/packed_text.h"

#define SHAPE_POINTS 16

/* How many of a key's highest bits describe its first `points` points, 1 to SHAPE_POINTS. */
HOST_INLINE int
shape_bits(uint32_t points)
{
	static const uint8_t bits[] = {0, 0, 2, 5, 8, 12, 16, 20, 24, 29, 34, 39, 44, 49, 54, 59, 64};

	return bits[points];
}

HOST_INLINE uint64_t
shape_mask(uint32_t points)
{
	return points <= 1 ? 0 : UINT64_MAX << (64 - shape_bits(points));
}

/* How many points the fields within a key's highest `bits` bits describe. */
HOST_INLINE uint32_t
shape_points_in(int bits)
{
	return bits >= 24 ? 8 + (bits - 24) / 5 : bits >= 8 ? 4 + (bits - 8) / 4 : 1 + (bits + 1) / 3;
}

/* The points in the stretch, up to SHAPE_POINTS. */
HOST_INLINE uint32_t
shape_length(uint64_t key)
{
	return key == 0 ? 1 : shape_points_in(63 - __builtin_ctzll(key)) + 1;
}

/* The key of the stretch at ranks[0]. It reads up to the first gap or `limit` points. */
extern uint64_t shape_key(const uint32_t *ranks, uint32_t limit);

/* The whole keys of a text at starts[0], starts[step] and so on, `count` in all. */
extern void shape_keys_at(const uint32_t *ranks, const uint32_t *starts, size_t step,
                          uint32_t count, uint64_t *keys);

/*
 * The keys of the first `points` points at `count` neighbouring positions, vectorised. It reads
 * count + points - 1 ranks. The key at a gap is 0.
 */
extern void shape_keys(const uint32_t *ranks, uint32_t count, uint32_t points, uint64_t *keys);
extern void shape_keys_packed(const packed_text *text, uint32_t start, uint32_t count,
                              uint32_t points, uint64_t *keys);

/*
 * Likewise for codes, with no regard to gaps. Under any relation, windows are alike exactly when
 * their keys are equal, and shape_mask gives the key of fewer points.
 */
extern void shape_keys_of_codes(const void *codes, int width, uint32_t count, uint32_t points,
                                match_relation relation, uint64_t *keys);

#endif
