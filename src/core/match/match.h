/* Finds one pattern, under any relation, in time linear in the points searched. */
#ifndef OPST_MATCH_H
#define OPST_MATCH_H

#include "core/match/scan.h"
#include "core/store/store.h"

typedef enum match_relation
{
	MATCH_ORDER,
	MATCH_CARTESIAN,
	MATCH_TREND
} match_relation;

#define MATCH_NONE UINT32_MAX

/*
 * If a window is alike to the pattern up to some point, then it is alike up to the next when that
 * one stands to the point at offset `below` as `test` says, and is less than the one at `above`.
 * Either may be MATCH_NONE.
 */
typedef struct match_step
{
	uint32_t below;
	uint32_t above;
	scan_test test;
} match_step;

typedef struct match_pattern
{
	uint32_t length;
	match_relation relation;
	match_step *steps;  /* one for each point; NULL for a rule */
	scan_filter filter; /* decides the first SCAN_MAX_POINTS points */
	uint32_t *borders;  /* for a longer pattern: where to resume after a mismatch */
} match_pattern;

/* Receives matches in order of position. Zero it, then set what is wanted. */
typedef struct match_sink
{
	bool disjoint;                            /* skip matches that overlap the last one taken */
	bool first_only;                          /* only tell whether `count` is above 0 */
	void (*found)(void *arg, uint32_t start); /* may be NULL; may read times, but not values */
	void *arg;
	uint64_t count;
	uint32_t resume; /* with `found`: earlier starts are dropped */
} match_sink;

/* `ranks` is one or more numbers below 2^31 that order as the pattern's points. It is not kept. */
extern void match_prepare(match_pattern *pattern, const uint32_t *ranks, uint32_t length,
                          match_relation relation);
extern void match_release(match_pattern *pattern);

extern void match_series(const match_pattern *pattern, store_reader *series, match_sink *sink);

/* Searches the windows of `run` that begin before `owned`, and reports `offset` plus each start. */
extern void match_run(const match_pattern *pattern, const code_run *run, uint32_t owned,
                      uint32_t offset, match_sink *sink);

/*
 * Places point `k` of the window at `start` against the pattern, given that the points before it
 * are alike: 0 if it is alike too, negative if it is too low, positive if it is too high. Under
 * 'order' that is the order of the suffix tree. Gaps are the caller's concern.
 */
HOST_INLINE int
match_step_compare(const match_step *step, const void *codes, int width, size_t start, uint32_t k)
{
	int64_t code = code_at(codes, width, start + k);

	if (step->below != MATCH_NONE)
	{
		int64_t below = code_at(codes, width, start + step->below);

		if (code < below || (code == below && step->test == SCAN_LESS))
			return -1;
		if (code > below && step->test == SCAN_EQUAL)
			return 1;
	}
	return step->above != MATCH_NONE && code >= code_at(codes, width, start + step->above);
}

/* For how many points the window at `start` is alike to the pattern, from `from` up to `to`. */
HOST_INLINE uint32_t
match_prefix(const match_pattern *pattern, const void *codes, int width, size_t start,
             uint32_t from, uint32_t to)
{
	while (from < to && match_step_compare(&pattern->steps[from], codes, width, start, from) == 0)
		from++;
	return from;
}

#endif
