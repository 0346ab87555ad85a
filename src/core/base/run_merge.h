/* Merges sorted runs of keys and tags from files. Equal keys keep the order in which they came. */
#ifndef OPST_RUN_MERGE_H
#define OPST_RUN_MERGE_H

#include "core/base/spool.h"

#define RUN_PAIR_BYTES (sizeof(uint64_t) + sizeof(uint32_t))

/* Zero it to begin. */
typedef struct run_merge
{
	size_t run_count;

	/* The batch last given. */
	uint64_t *keys;
	uint32_t *tags;

	/* The rest is private. */
	spool run_keys, run_tags;
	struct sorted_run *runs;
	size_t run_capacity, buffer_length, step;
	uint64_t *buffered_keys;
	uint32_t *buffered_tags;
} run_merge;

/* A run's keys come first, in any number of pieces. As many tags then end it. */
extern void run_merge_add_keys(run_merge *merge, const uint64_t *keys, size_t count);
extern void run_merge_add_tags(run_merge *merge, const uint32_t *tags, size_t count);

/* `room` is in pairs. Very many runs take more. */
extern void run_merge_begin(run_merge *merge, size_t room);

/* Puts the next pairs in `keys` and `tags`, and returns how many; 0 after the last. */
extern size_t run_merge_next(run_merge *merge);

/* Leaves it zeroed. */
extern void run_merge_release(run_merge *merge);

#endif
