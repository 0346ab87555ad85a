/* Sorts more keys and tags than fit in memory. Equal keys come in no particular order. */
#ifndef OPST_RUN_SORT_H
#define OPST_RUN_SORT_H

#include "core/base/run_merge.h"

/* Zero it and set `run_length`, the most pairs to hold in memory, to begin. */
typedef struct run_sort
{
	size_t run_length;

	/* The pairs still to be sorted, and later the batch last given. */
	uint64_t *keys;
	uint32_t *tags;

	/* The rest is private. */
	size_t count, capacity;
	run_merge runs;
} run_sort;

extern void run_sort_make_room(run_sort *sort);

HOST_INLINE void
run_sort_add(run_sort *sort, uint64_t key, uint32_t tag)
{
	if (sort->count == sort->capacity)
		run_sort_make_room(sort);
	sort->keys[sort->count] = key;
	sort->tags[sort->count++] = tag;
}

extern void run_sort_finish(run_sort *sort);

/* Puts the next pairs in `keys` and `tags`, and returns how many; 0 after the last. */
extern size_t run_sort_next(run_sort *sort);

extern void run_sort_release(run_sort *sort);

#endif
