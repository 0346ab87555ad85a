/*
 * Runs: stretches in which every point equals the one a period back, or goes the same way. Tied
 * suffixes that follow one run are ordered by where they leave it, with no need to read on.
 */
#ifndef OPST_RUNS_H
#define OPST_RUNS_H

#include "core/store/packed_text.h"

typedef struct run_rule
{
	uint32_t period;
	int slope;      /* 0 for "equal"; 1 or -1, with a period of 1, for "higher" or "lower" */
	uint32_t model; /* a suffix that follows the rule. It shows what the first period is like. */

	/* A slope ends where it reaches the next earlier value, as a counter does after a reset. */
	bool bounded;
	uint32_t bound; /* the offset of that value */
} run_rule;

/* The points from `from` follow the rule, and the one at `end` breaks it. */
typedef struct known_run
{
	uint32_t period;
	int slope;
	uint32_t from, end;
} known_run;

typedef struct run_reader
{
	packed_text text;
	int64_t *budget; /* its work is taken from this, in rough nanoseconds */

	/* The groups of a cycle's other phases will ask for it too. */
	known_run long_cycle;

	/* A group in files comes a tile at a time, and each would read to the end of the same slope. */
	known_run last_slope;
} run_reader;

/* Looks for a rule that suffixes which are alike for `depth` points follow for long. */
extern bool runs_guess(run_reader *reader, const uint32_t *starts, uint32_t count, uint32_t depth,
                       run_rule *rule);

/*
 * Gives each suffix a key for the depth at which it leaves the run, and how. In their order those
 * that end or fall short come first, the shortest first; then the others, the longest first.
 * Neighbours that start a period apart take one step. It stops early if the budget runs out.
 */
extern void runs_measure(run_reader *reader, run_rule rule, const uint32_t *starts, uint32_t count,
                         uint32_t depth, uint64_t *keys);

/* A key is the depth, or its 32-bit complement for a higher point, and then a bit for "no gap". */
HOST_INLINE uint32_t
runs_depth_of(uint64_t key)
{
	return HOST_MIN((uint32_t) (key >> 1), ~(uint32_t) (key >> 1));
}

HOST_INLINE bool
runs_goes_on(uint64_t key)
{
	return key & 1;
}

#endif
