/* What the searches of each kind of segment share. Private to the segment's modules. */
#ifndef OPST_SEGMENT_SEARCH_H
#define OPST_SEGMENT_SEARCH_H

#include "core/segment/key.h"
#include "core/segment/segment.h"

/* Costs, in points that the kernels would scan in the same time. */
#define COST_OF_HIT 40
#define COST_OF_VERIFYING(length) (800 + 4 * (uint64_t) (length))

typedef struct search
{
	const segment *part;
	segment_query *query;
	uint8_t *window;
	size_t window_capacity;
	uint32_t *hits;
	size_t hit_count;
} search;

typedef struct entry_range
{
	uint32_t first, end;
} entry_range;

HOST_INLINE uint32_t
entry_count(entry_range entries)
{
	return entries.end - entries.first;
}

/* Entries that hold all those with such keys, and fewer than SEGMENT_FANOUT more on each side. */
extern entry_range search_samples(const segment *part, key_range keys);

/* Of what that gave, just those with such keys. */
extern entry_range search_trim(const segment *part, key_range keys, entry_range entries);

/*
 * Negative, 0 or positive as the suffix at `start` is before, begins with, or is after a pattern.
 */
extern int search_compare(search *state, const match_pattern *pattern, uint32_t start);

/* Of the `count` starts after the hits, keeps those that are `offset` points into a match. */
extern void search_verify(search *state, size_t count, uint32_t offset);

#endif
