/*
 * The suffix tree of the 'cartesian' relation. A point's letter tells how far back the nearest
 * point is that is no greater, and is highest if the suffix has none. A suffix that ends comes
 * first. That order agrees with the order of Cartesian keys (segment/key.h).
 */
#ifndef OPST_TREE_CARTESIAN_H
#define OPST_TREE_CARTESIAN_H

#include "core/store/rank_text.h"

/* Of the point at `depth` in a suffix. `distances` has RANK_GAP for a gap, which is the end. */
HOST_INLINE uint32_t
cartesian_letter(const uint32_t *distances, uint32_t start, uint32_t depth)
{
	return HOST_MIN(distances[start + depth], depth + 1);
}

/*
 * Puts `starts`, which are all the text's suffixes in order of their `keys`, in the tree's order.
 * Equal keys must mean suffixes that are alike for `alike` points, unless one ends sooner. It frees
 * the keys, and takes near-linear time on any data.
 */
extern void cartesian_complete(uint32_t *starts, uint64_t *keys, uint32_t count,
                               const rank_text *text, uint32_t alike);

#endif
