/* The tries are spread over the windows, ever more finely. */
#include "core/segment/search_window.h"

#define MOST_TRIES 64

/*
 * For each remainder of the stride, the offsets at which the key changes. So one glitch in a long
 * flat pattern is among the first tries.
 */
typedef struct window_list
{
	uint32_t stride;
	uint32_t counts[SEGMENT_MAX_STRIDE];
	uint32_t offsets[]; /* the nth of remainder r is at n * stride + r */
} window_list;

static const window_list *
windows_of(segment_query *query, uint32_t stride)
{
	match_relation relation = query->pattern.relation;
	code_run run = {
		.codes = query->ranks, .count = query->pattern.length, .width = sizeof(uint32_t)};
	uint32_t end = run.count - HOST_MIN(run.count, key_points(relation) - 1);
	uint64_t last[SEGMENT_MAX_STRIDE] = {0};
	window_list *list = query->windows;

	if (list != NULL && list->stride == stride)
		return list;
	list = query->windows = host_resize(list, sizeof(*list) + end * sizeof(uint32_t));
	*list = (window_list){.stride = stride};
	for (uint32_t start = 0; start < end; start += KEY_TILE)
	{
		uint32_t count = HOST_MIN(KEY_TILE, end - start), ranks[KEY_TILE + KEY_REACH];
		uint64_t keys[KEY_TILE];

		key_row(relation, &run, start, count, ranks, keys);
		for (uint32_t i = 0, r = start % stride; i < count; i++, r = r + 1 < stride ? r + 1 : 0)
		{
			if (start + i >= stride && keys[i] != last[r])
				list->offsets[list->counts[r]++ * stride + r] = start + i;
			last[r] = keys[i];
		}
		host_check_interrupts();
	}
	return list;
}

key_window
window_at(const search *state, uint32_t offset)
{
	const segment_query *query = state->query;
	key_range keys = key_range_of(query->pattern.relation, query->ranks + offset,
	                              query->pattern.length - offset);

	return (key_window){offset, keys, search_samples(state->part, keys)};
}

/* 37 is a prime near the golden section of MOST_TRIES. */
static uint32_t
window_of_try(uint32_t tries, uint32_t windows)
{
	if (windows == 37)
		return tries;
	if (windows <= MOST_TRIES)
		return (tries + 1) * 37 % windows;
	return (uint32_t) ((uint64_t) ((tries + 1) * 37 % MOST_TRIES) * (windows - 1) /
	                   (MOST_TRIES - 1));
}

/* It stops once the tries have cost about as much as verifying the best so far would. */
key_window
window_rarest(const search *state, key_window first, uint32_t most_tries)
{
	uint32_t stride = state->part->header.stride;
	key_window best = first;

	for (uint32_t tries = 0; tries < HOST_MIN(most_tries, MOST_TRIES) &&
	                         entry_count(best.entries) > SEGMENT_FANOUT + 4 * (tries + 1);
	     tries++)
	{
		const window_list *list = windows_of(state->query, stride);
		uint32_t count = list->counts[first.offset];
		key_window window;

		if (tries >= count)
			break;
		window =
			window_at(state, list->offsets[window_of_try(tries, count) * stride + first.offset]);
		if (entry_count(window.entries) < entry_count(best.entries))
			best = window;
	}
	return best;
}
