/*
 * Keeps the nearest of the windows that are offered in order of place.
 *
 * A window's difference is its distance times m * (m - 1). Its place is its position, counted on
 * through all the series of a search.
 */
#ifndef OPST_NEAREST_H
#define OPST_NEAREST_H

#include "core/base/host.h"

/* A key is the difference above the place, so keys order as the result does. */
#define NEAREST_PLACE_BITS 40
#define NEAREST_PLACE(key) ((key) & (((uint64_t) 1 << NEAREST_PLACE_BITS) - 1))
#define NEAREST_DIFFERENCE(key) ((uint32_t) ((key) >> NEAREST_PLACE_BITS))

typedef struct nearest_list
{
	/* Set these, and zero the rest. */
	uint64_t wanted; /* at least 1 */
	uint32_t apart;  /* the least between two starts: the windows' length, or 1 for overlaps */
	int64_t bound;   /* the greatest difference that can still be kept, or -1 */

	/* If set, it is told of each window that may be kept, as that is offered. */
	void (*noted)(void *arg, uint64_t place);
	void *arg;

	/*
	 * The result, after nearest_finish. Before, it is a heap once it is full, with the worst on
	 * top.
	 */
	uint64_t *keys;
	size_t count, capacity;

	/* The windows still in doubt. Each is nearer than the one before, and overlaps it. */
	uint64_t *chain;
	size_t chain_count, chain_capacity;
} nearest_list;

/* The greatest difference that matters for the windows at places up to `last`. */
HOST_INLINE int64_t
nearest_bound(const nearest_list *list, uint64_t last)
{
	uint64_t best = list->chain_count > 0 ? list->chain[list->chain_count - 1] : 0;

	if (list->chain_count > 0 && last < NEAREST_PLACE(best) + list->apart)
		return (int64_t) NEAREST_DIFFERENCE(best) - 1;
	return list->bound;
}

/* Windows above nearest_bound need not be offered. */
extern void nearest_offer(nearest_list *list, uint64_t place, uint32_t difference);

/* Decides the windows in doubt, if none from `place` on can overlap the last of them. */
extern void nearest_reach(nearest_list *list, uint64_t place);

/* Moves a key down a heap that has the greatest on top. */
extern void nearest_sift_down(uint64_t *keys, size_t count, size_t at);

/* Sorts the result. */
extern void nearest_finish(nearest_list *list);

#endif
