/* The steps of which searches are made: finding keys, and comparing with the text. */
#include "core/segment/search.h"

#define FIRST_READ_POINTS 32

/* In the Cartesian tree, a lower point has the higher letter. */
int
search_compare(search *state, const match_pattern *pattern, uint32_t start)
{
	int width = state->part->header.width;
	uint32_t length = HOST_MIN(pattern->length, state->part->header.length - start), read = 0;

	for (uint32_t k = 0; k < length; k++)
	{
		int order;

		if (k == read)
		{
			read = HOST_MIN(length, HOST_MAX(2 * read, FIRST_READ_POINTS));
			HOST_GROW(state->window, (size_t) read * width, state->window_capacity);
			segment_read_text(state->part, start + k, read - k, state->window + (size_t) k * width);
		}
		if (code_at(state->window, width, k) == RANK_GAP)
			return -1;
		order = match_step_compare(&pattern->steps[k], state->window, width, 0, k);
		if (order != 0)
			return pattern->relation == MATCH_ORDER ? order : -order;
	}
	return length < pattern->length ? -1 : 0;
}

void
search_verify(search *state, size_t count, uint32_t offset)
{
	const uint32_t *starts = state->hits + state->hit_count;

	for (size_t i = 0; i < count; i++)
		if (starts[i] >= offset &&
		    search_compare(state, &state->query->pattern, starts[i] - offset) == 0)
			state->hits[state->hit_count++] = starts[i] - offset;
}

/* While the range is within one node, one read serves both its ends. */
entry_range
search_samples(const segment *part, key_range wanted)
{
	uint64_t keys[SEGMENT_FANOUT];
	uint32_t ends[2] = {0,
	                    0}; /* the nodes, at the level below, in which the range begins and ends */

	for (int level = part->levels; level-- > 0;)
	{
		uint32_t loaded = UINT32_MAX;

		for (int side = 0; side < 2; side++)
		{
			uint32_t first = ends[side] * SEGMENT_FANOUT, passed = 0;
			uint32_t count = HOST_MIN(SEGMENT_FANOUT, part->key_counts[level] - first);

			if (first != loaded)
				part->from.read(part->from.source, part->keys[level] + first * sizeof(*keys),
				                count * sizeof(*keys), keys);
			loaded = first;
			for (uint32_t i = 1; i < count; i++)
				passed += side == 0 ? keys[i] < wanted.lowest : keys[i] <= wanted.highest;
			ends[side] = first + passed;
		}
	}
	return (entry_range){ends[0] * SEGMENT_FANOUT,
	                     HOST_MIN((ends[1] + 1) * SEGMENT_FANOUT, part->header.entries)};
}

/*
 * The first entry of a range whose key is in `keys` or after them, or with `past` only after them.
 * It lowers *after to any entry that it sees to be after them.
 */
static uint32_t
first_from(const segment *part, entry_range within, key_range keys, bool past, uint32_t *after)
{
	while (within.first < within.end)
	{
		uint32_t middle = (within.first + within.end) / 2, start;
		uint64_t found;

		segment_read_starts(part, middle, 1, &start);
		found = segment_key_at(part, start);
		if (found > keys.highest)
			*after = middle;
		if (found < keys.lowest || (past && found <= keys.highest))
			within.first = middle + 1;
		else
			within.end = middle;
	}
	return within.first;
}

entry_range
search_trim(const segment *part, key_range keys, entry_range entries)
{
	uint32_t ends = HOST_MIN(entry_count(entries), SEGMENT_FANOUT);

	entries.first = first_from(part, (entry_range){entries.first, entries.first + ends}, keys,
	                           false, &entries.end);
	ends = HOST_MIN(entry_count(entries), SEGMENT_FANOUT);
	entries.end =
		first_from(part, (entry_range){entries.end - ends, entries.end}, keys, true, &entries.end);
	return entries;
}
