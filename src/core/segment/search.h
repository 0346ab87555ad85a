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

/* Entries that hold all those with such keys, and fewer than SEGMENT_FANOUT more on each side. */
extern entry_range search_samples(const segment *part, key_range keys);

/* Of the `count` starts after the hits, keeps those that are `offset` points into a match. */
extern void search_verify(search *state, size_t count, uint32_t offset);

/* Sets the hits, or returns false if scanning the ranks is cheaper. */
extern bool search_keyed(search *state);

#endif
