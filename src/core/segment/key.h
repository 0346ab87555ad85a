/*
 * The 64-bit key of a position, from the points that follow it in its own row. Positions at which a
 * pattern occurs have keys in one range. So a list in order of key answers as a tree's top does,
 * but can be sorted on disk.
 *
 * Under 'order' it is the shape key. Under 'cartesian', each point after the first adds a 1 for
 * every point that it is the first to be lower than, and then a 0. That holds at least 32 points.
 */
#ifndef OPST_KEY_H
#define OPST_KEY_H

#include "core/match/shape.h"

/* No key depends on more points than this after its own. */
#define KEY_REACH 64
#define KEY_TILE 2048

/*
 * Keys for `count` positions, up to KEY_TILE. It reads KEY_REACH ranks further, which may be gaps.
 */
extern void key_positions(match_relation relation, const uint32_t *ranks, uint32_t count,
                          uint64_t *keys);

/*
 * The same for a part of a row, whose ranks it also gives. Both arrays have room for a tile and its
 * reach.
 */
extern void key_row(match_relation relation, const code_run *row, uint32_t start, uint32_t count,
                    uint32_t *ranks, uint64_t *keys);

typedef struct key_range
{
	uint64_t lowest, highest;
} key_range;

/* The keys of the positions at which these ranks, none a gap, may occur. */
extern key_range key_range_of(match_relation relation, const uint32_t *ranks, uint32_t length);

/* The points that a key is sure to hold. */
HOST_INLINE uint32_t
key_points(match_relation relation)
{
	return relation == MATCH_ORDER ? SHAPE_POINTS : KEY_REACH / 2;
}

#endif
