/*
 * Sorts suffixes that are alike so far by reading on, a few points at a time and runs in one step.
 *
 * That is quadratic on long repeats, so its work has a budget, in rough nanoseconds. Each suffix
 * that is settled adds somewhat less than linking it would cost. So many short ties can be read to
 * their ends. Once the budget is below 0, the order is not to be used.
 */
#ifndef OPST_REFINER_H
#define OPST_REFINER_H

#include "core/tree/runs.h"
#include "core/tree/tree.h"

/* Of reading a suffix's next few points. */
#define REFINER_ROUND_COST(depth) (12 + (depth) / 8)

/* Suffixes first to end - 1 of a tree, all alike for `depth` points. */
typedef struct tie
{
	uint32_t first;
	uint32_t end;
	uint32_t depth;
} tie;

typedef struct refiner
{
	suffix_tree *tree;
	packed_text text;
	tree_goal goal;
	int64_t budget, credit;
	run_reader runs;

	/* Scratch, which the caller may lend. */
	uint64_t *keys;
	size_t key_capacity;

	/* The rest is private. */
	uint64_t *own_keys;
	tie *todo;
	size_t todo_count, todo_capacity;
} refiner;

/* A patient goal multiplies the budget. */
extern void refiner_begin(refiner *state, suffix_tree *tree, const packed_text *text,
                          tree_goal goal, int64_t budget);

/* Frees its memory. It may be used again. */
extern void refiner_release(refiner *state);

/* Whether the goal needs the order within a tie. */
HOST_INLINE bool
refiner_wants(const refiner *state, tie group)
{
	return group.depth < state->goal.max_depth &&
	       group.end - group.first >= state->goal.min_support;
}

/* Whether suffixes that are alike for `depth` points are best told apart by a run, and which. */
extern bool refiner_finds_run(refiner *state, const uint32_t *starts, uint32_t count,
                              uint32_t depth, run_rule *rule);

/* Sets the order of a tie, and `common` for all but its first suffix. */
extern void refiner_sort(refiner *state, tie whole);

#endif
