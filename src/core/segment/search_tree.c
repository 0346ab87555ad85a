/*
 * A pattern with a rare window is looked up by that window's key, and each candidate is verified.
 * Any other goes down the tree of each load, by a binary search among the entries of its first key.
 */
#include "core/segment/search_tree.h"
#include "core/base/bits.h"
#include "core/segment/search_window.h"

/* A sparse tree has a tail for each remainder of the stride, so their length is bounded. */
#define MOST_TAIL_POINTS 16384

/* Looking for a rare window may take a small part of the time that the trees would. */
#define PROBES_A_TRY 32

#define GALLOP 4
#define NO_GUESS (-1)

/* Entries that may be `offset` points into a match, or if `is_certain` are matches. */
typedef struct candidates
{
	entry_range entries;
	uint32_t offset;
	bool is_certain;
} candidates;

typedef struct candidate_list
{
	candidates *items;
	size_t count, capacity;
	uint64_t total, cost;
} candidate_list;

static void
add_candidates(const search *state, candidate_list *list, candidates more)
{
	uint64_t count = entry_count(more.entries);

	if (count == 0)
		return;
	HOST_GROW(list->items, list->count, list->capacity);
	list->items[list->count++] = more;
	list->total += count;
	list->cost +=
		count * (more.is_certain ? COST_OF_HIT : COST_OF_VERIFYING(state->query->pattern.length));
}

/* Where a binary search is going: to a pattern among the entries of one load. */
typedef struct target
{
	match_pattern pattern;
	uint64_t load_start, load_end;

	/* Where to look first, and how far to go on from there. A guess out of range means halving. */
	int64_t guess, step;
} target;

/* The first entry in `within` that compares as at least `least`; it also notes one seen above 0. */
static uint32_t
first_at_least(search *state, target *wanted, entry_range within, int least, uint32_t *above)
{
	while (within.first < within.end)
	{
		bool is_guess = wanted->guess >= within.first && wanted->guess < within.end;
		uint32_t middle = is_guess ? wanted->guess : (within.first + within.end) / 2, start;
		int order;

		segment_read_starts(state->part, middle, 1, &start);
		order = start < wanted->load_start  ? -1
		        : start >= wanted->load_end ? 1
		                                    : search_compare(state, &wanted->pattern, start);
		if (order > 0)
			*above = middle;
		if (order < least)
			within.first = middle + 1;
		else
			within.end = middle;
		wanted->step *= is_guess ? GALLOP : 1;
		wanted->guess =
			!is_guess ? NO_GUESS : middle + (order < least ? wanted->step : -wanted->step);
	}
	return within.first;
}

static const match_pattern *
tail_at(segment_query *query, uint32_t offset)
{
	if (offset > 0 && query->tails[offset] == NULL)
	{
		query->tails[offset] = HOST_NEW(match_pattern, 1);
		match_prepare(query->tails[offset], query->ranks + offset,
		              HOST_MIN(query->pattern.length - offset, MOST_TAIL_POINTS), MATCH_ORDER);
	}
	return offset > 0 ? query->tails[offset] : &query->pattern;
}

/*
 * The entries of the window, which has one key, that begin with the pattern from there on. Loads
 * tend to be alike, so each search begins a load's share of the entries after the last one ended.
 */
static void
descend(search *state, candidate_list *list, const key_window *window)
{
	uint32_t load = segment_load_of(state->part->header.kind);
	target wanted = {.pattern = *tail_at(state->query, window->offset), .guess = NO_GUESS};
	entry_range left = search_trim(state->part, window->keys, window->entries);
	int64_t share = (int64_t) entry_count(left) * load / state->part->header.length;

	wanted.pattern.length = HOST_MIN(wanted.pattern.length, segment_reach(load));
	while (left.first < left.end && wanted.load_end < state->part->header.length)
	{
		entry_range found = left;
		uint32_t start;

		segment_read_starts(state->part, left.first, 1, &start);
		wanted.load_start = HOST_MAX(wanted.load_end, start - start % load);
		wanted.load_end = wanted.load_start + load;
		found.first = first_at_least(state, &wanted, found, 0, &found.end);
		wanted.guess = found.first;
		wanted.step = 1;
		left.first = found.end = first_at_least(state, &wanted, found, 1, &found.end);
		wanted.guess = found.first + share;
		wanted.step = 1 + ((int64_t) 1 << bits_needed(share) / 2) / GALLOP;
		add_candidates(state, list,
		               (candidates){found, window->offset,
		                            wanted.pattern.length == state->query->pattern.length});
		host_check_interrupts();
	}
}

/* What descend would take, or UINT32_MAX if it cannot tell more than the window's keys do. */
static uint32_t
probes_to_descend(const search *state, const key_window *window)
{
	const segment_header *header = &state->part->header;
	const match_pattern *pattern = &state->query->pattern;
	uint32_t count = entry_count(window->entries);

	if (header->kind == SEGMENT_KEYED || window->keys.lowest != window->keys.highest ||
	    pattern->length - window->offset <= key_points(pattern->relation))
		return UINT32_MAX;
	return HOST_MIN(header->length / segment_load_of(header->kind) + 1, count) * bits_needed(count);
}

/* A Cartesian key does not tell a rise from a gap. */
static bool
key_is_enough(const match_pattern *pattern, const key_window *window)
{
	return window->offset == 0 && pattern->relation == MATCH_ORDER &&
	       pattern->length <= SHAPE_POINTS;
}

static void
find_candidates(search *state, candidate_list *list, uint32_t remainder)
{
	key_window first = window_at(state, remainder);
	uint32_t probes = probes_to_descend(state, &first);
	key_window best = window_rarest(state, first, probes / PROBES_A_TRY);
	entry_range entries = search_trim(state->part, best.keys, best.entries);

	if (entry_count(entries) > probes)
		descend(state, list, &first);
	else
		add_candidates(
			state, list,
			(candidates){entries, best.offset, key_is_enough(&state->query->pattern, &best)});
}

/* Just one of any `stride` neighbouring points of a match has an entry. */
bool
search_tree(search *state)
{
	const segment_header *header = &state->part->header;
	segment_query *query = state->query;
	bool is_cheaper = query->pattern.length >= header->stride;
	candidate_list list = {0};

	for (uint32_t remainder = header->stride; is_cheaper && remainder-- > 0;)
	{
		find_candidates(state, &list, remainder);
		query->gave_up |= query->most_candidates > 0 && list.total > query->most_candidates;
		is_cheaper = !query->gave_up && (list.total <= 1 || list.cost <= header->length);
	}
	if (is_cheaper)
		state->hits = HOST_NEW(uint32_t, list.total);
	for (size_t i = 0; is_cheaper && i < list.count; i++)
	{
		const candidates *some = &list.items[i];

		segment_read_starts(state->part, some->entries.first, entry_count(some->entries),
		                    state->hits + state->hit_count);
		if (some->is_certain)
			state->hit_count += entry_count(some->entries);
		else
			search_verify(state, entry_count(some->entries), some->offset);
	}
	host_free(list.items);
	return is_cheaper;
}
