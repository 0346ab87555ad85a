/*
 * A key holds only a few points, so a longer pattern is looked up by one of its windows, the
 * rarest that a few tries find, and each candidate is verified.
 */
#include "core/segment/search.h"

/* Of the windows that a pattern has for each remainder of the stride. */
#define MOST_TRIES 64

typedef struct window_choice
{
	uint32_t offset;
	key_range keys;
	entry_range entries;
} window_choice;

uint64_t
segment_key_at(const segment *part, uint32_t position)
{
	match_relation relation = (match_relation) part->header.relation;
	uint32_t codes[KEY_REACH + 1], ranks[KEY_REACH + 1];
	code_run row = {.codes = codes,
	                .count = HOST_MIN(relation == MATCH_ORDER ? SHAPE_POINTS : KEY_REACH + 1,
	                                  part->header.length - position),
	                .width = part->header.width};
	uint64_t key;

	segment_read_text(part, position, row.count, codes);
	key_row(relation, &row, 0, 1, ranks, &key);
	return key;
}

static uint32_t
size_of(entry_range entries)
{
	return entries.end - entries.first;
}

/* The first entry of a range whose key is at least `key`, or with `above` is more. */
static uint32_t
first_from(const segment *part, entry_range within, uint64_t key, bool above)
{
	while (within.first < within.end)
	{
		uint32_t middle = (within.first + within.end) / 2, start;
		uint64_t found;

		segment_read_starts(part, middle, 1, &start);
		found = segment_key_at(part, start);
		if (found < key || (above && found == key))
			within.first = middle + 1;
		else
			within.end = middle;
	}
	return within.first;
}

static void
trim(const segment *part, window_choice *window)
{
	entry_range *entries = &window->entries;
	uint32_t ends = HOST_MIN(size_of(*entries), SEGMENT_FANOUT);

	entries->first = first_from(part, (entry_range){entries->first, entries->first + ends},
	                            window->keys.lowest, false);
	entries->end =
		first_from(part, (entry_range){HOST_MAX(entries->first, entries->end - ends), entries->end},
	               window->keys.highest, true);
}

/* 37 has no factor in common with MOST_TRIES, and is near its golden section. */
static uint32_t
window_of_try(uint32_t tries, uint32_t windows)
{
	if (windows == 37)
		return tries;
	if (windows <= MOST_TRIES)
		return tries * 37 % windows;
	return (uint32_t) ((uint64_t) (tries * 37 % MOST_TRIES) * (windows - 1) / (MOST_TRIES - 1));
}

/*
 * The tries are spread over the pattern, ever more finely. They stop once they have cost about as
 * much as verifying the best so far would.
 */
static window_choice
choose_window(const search *state, uint32_t remainder)
{
	const segment_header *header = &state->part->header;
	match_relation relation = (match_relation) header->relation;
	uint32_t length = state->query->pattern.length, whole = remainder + key_points(relation);
	uint32_t windows = length > whole ? (length - whole) / header->stride + 1 : 1;
	window_choice best = {.entries = {0, UINT32_MAX}};

	for (uint32_t tries = 0; tries < HOST_MIN(windows, MOST_TRIES) &&
	                         size_of(best.entries) > SEGMENT_FANOUT + 4 * tries;
	     tries++)
	{
		window_choice window = {.offset =
		                            remainder + window_of_try(tries, windows) * header->stride};

		window.keys =
			key_range_of(relation, state->query->ranks + window.offset, length - window.offset);
		window.entries = search_samples(state->part, window.keys);
		if (size_of(window.entries) < size_of(best.entries))
			best = window;
	}
	trim(state->part, &best);
	return best;
}

/* A Cartesian key does not tell a rise from a gap. */
static bool
is_certain(const search *state, const window_choice *window)
{
	return window->offset == 0 && state->query->pattern.relation == MATCH_ORDER &&
	       state->query->pattern.length <= SHAPE_POINTS;
}

/* Just one of any `stride` neighbouring points of a match has an entry. */
bool
search_keyed(search *state)
{
	uint32_t stride = state->part->header.stride, length = state->query->pattern.length;
	window_choice windows[SEGMENT_MAX_STRIDE];
	uint64_t cost = 0, total = 0;

	if (length < stride)
		return false;
	for (uint32_t i = stride; i-- > 0;)
	{
		windows[i] = choose_window(state, i);
		total += size_of(windows[i].entries);
		cost += size_of(windows[i].entries) *
		        (is_certain(state, &windows[i]) ? COST_OF_HIT : COST_OF_VERIFYING(length));
		if (total > 1 && cost > state->part->header.length)
			return false;
	}
	state->hits = HOST_NEW(uint32_t, total);
	for (const window_choice *window = windows; window < windows + stride; window++)
	{
		segment_read_starts(state->part, window->entries.first, size_of(window->entries),
		                    state->hits + state->hit_count);
		if (is_certain(state, window))
			state->hit_count += size_of(window->entries);
		else
			search_verify(state, size_of(window->entries), window->offset);
	}
	return true;
}
