/*
 * The letters of the Cartesian position heap, and the two ways to build it. A point's letter tells
 * how far back the nearest point is that is no greater, if that lies within the suffix.
 */
#ifndef OPST_CARTESIAN_H
#define OPST_CARTESIAN_H

#include "core/heap/heap.h"

#define CARTESIAN_GAP UINT32_MAX

/* That distance for each point: 0 if there is none, and CARTESIAN_GAP at gaps and the padding. */
extern uint32_t *cartesian_distances(const rank_text *text);

HOST_INLINE uint32_t
cartesian_letter(uint32_t distance, uint32_t depth)
{
	return HEAP_END + 1 + (distance <= depth ? distance : 0);
}

HOST_INLINE uint32_t
cartesian_letter_at(const uint32_t *distances, uint32_t start, uint32_t depth)
{
	uint32_t distance = distances[start + depth];

	return distance == CARTESIAN_GAP ? HEAP_END : cartesian_letter(distance, depth);
}

/*
 * The fastest way, but quadratic on long repeats. It gives up on those in linear time, with false.
 */
extern bool cartesian_sort(position_heap *heap, const uint32_t *distances, uint32_t length);

/* Linear on any text. It frees `distances`, to lower its peak. */
extern void cartesian_link(position_heap *heap, uint32_t *distances, uint32_t length);

#endif
