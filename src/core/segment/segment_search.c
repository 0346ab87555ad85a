/*
 * Searches a segment: descends its entries, verifies what that leaves in doubt, and maps the
 * positions to rows. Where the matches or the doubts are very many, scanning its ranks is cheaper.
 */
#include "core/base/sort.h"
#include "core/match/shape.h"
#include "core/segment/search.h"

/* A sparse tree's candidates are verified anyway, so its lookups use no more points than this. */
#define MAX_TAIL_POINTS 256
#define FIRST_READ_POINTS 32

void
segment_query_prepare(segment_query *query, const uint32_t *ranks, uint32_t length,
                      match_relation relation)
{
	*query = (segment_query){.ranks = ranks};
	match_prepare(&query->pattern, ranks, length, relation);
}

typedef struct row_search
{
	segment_query *query;
	uint64_t id;
} row_search;

static void
report_in_row(void *arg, uint32_t start)
{
	const row_search *row = arg;

	row->query->found(row->query->arg, row->id, start);
}

HOST_INLINE uint8_t *
gap_bits(const code_run *row, int width)
{
	uint32_t count = 0;
	uint8_t *gaps;

	for (size_t i = 0; i < row->count; i++)
		count += code_at(row->codes, width, i) == RANK_GAP;
	if (count == 0)
		return NULL;
	gaps = HOST_NEW_ZERO(uint8_t, row->count / 8 + 1);
	for (size_t i = 0; i < row->count; i++)
		gaps[i / 8] |= (code_at(row->codes, width, i) == RANK_GAP) << i % 8;
	return gaps;
}

/* Most rows have no match even with their gaps taken for points, and those need no more. */
void
segment_search_row(void *arg, uint64_t id, const code_run *row)
{
	segment_query *query = arg;
	row_search state = {query, id};
	match_sink any = {.first_only = true}, all = {.found = report_in_row, .arg = &state};
	code_run run = *row;
	uint8_t *gaps;

	match_run(&query->pattern, &run, run.count, 0, &any);
	if (any.count == 0)
		return;
	run.gaps = gaps = run.width == 1   ? gap_bits(row, 1)
	                  : run.width == 2 ? gap_bits(row, 2)
	                                   : gap_bits(row, 4);
	if (!query->once_a_row)
		match_run(&query->pattern, &run, run.count, 0, &all);
	else
	{
		if (gaps != NULL)
		{
			any.count = 0;
			match_run(&query->pattern, &run, run.count, 0, &any);
		}
		if (any.count > 0)
			query->found(query->arg, id, 0);
	}
	host_free(gaps);
}

/*
 * Negative, 0 or positive as the stretch at `start` is before, begins with, or is after a pattern.
 */
static int
compare_stretch(search *state, const match_pattern *pattern, uint32_t start)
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
			return order;
	}
	return length < pattern->length ? -1 : 0;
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
 * The first suffix in `within` that compares as at least `least`; it also notes one seen above 0.
 */
static uint32_t
first_at_least(search *state, const match_pattern *pattern, entry_range within, int least,
               uint32_t *above)
{
	while (within.first < within.end)
	{
		uint32_t middle = (within.first + within.end) / 2, start;
		int order;

		segment_read_starts(state->part, middle, 1, &start);
		order = compare_stretch(state, pattern, start);
		if (order > 0)
			*above = middle;
		if (order < least)
			within.first = middle + 1;
		else
			within.end = middle;
	}
	return within.first;
}

/* The suffixes that begin with the pattern from `offset` on. */
static entry_range
find_tail(search *state, uint32_t offset)
{
	segment_query *query = state->query;
	uint32_t length = query->pattern.length - offset;
	uint64_t unknown = ~shape_mask(HOST_MIN(length, SHAPE_POINTS));
	entry_range found;

	if (query->tails[offset] == NULL)
	{
		match_pattern *tail = offset == 0 ? &query->pattern : HOST_NEW(match_pattern, 1);

		if (offset > 0)
			match_prepare(tail, query->ranks + offset, HOST_MIN(length, MAX_TAIL_POINTS),
			              MATCH_ORDER);
		query->tail_keys[offset] = shape_key(query->ranks + offset, length);
		query->tails[offset] = tail;
	}
	found = search_samples(
		state->part, (key_range){query->tail_keys[offset], query->tail_keys[offset] | unknown});
	found.first = first_at_least(state, query->tails[offset], found, 0, &found.end);
	found.end = first_at_least(state, query->tails[offset], found, 1, &found.end);
	return found;
}

void
search_verify(search *state, size_t count, uint32_t offset)
{
	const uint32_t *starts = state->hits + state->hit_count;

	for (size_t i = 0; i < count; i++)
		if (starts[i] >= offset &&
		    compare_stretch(state, &state->query->pattern, starts[i] - offset) == 0)
			state->hits[state->hit_count++] = starts[i] - offset;
}

/* One of any `stride` neighbouring points of a match starts a suffix that the tree has. */
static bool
search_tree(search *state)
{
	uint32_t stride = state->part->header.stride, length = state->query->pattern.length;
	entry_range ranges[SEGMENT_MAX_STRIDE];
	uint64_t cost = 0, total = 0;

	if (length < stride)
		return false;
	for (uint32_t offset = stride; offset-- > 0;)
	{
		uint64_t count;

		ranges[offset] = find_tail(state, offset);
		count = ranges[offset].end - ranges[offset].first;
		total += count;
		cost += count * (offset == 0 ? COST_OF_HIT : COST_OF_VERIFYING(length));
		if (total > 1 && cost > state->part->header.length)
			return false;
	}
	state->hits = HOST_NEW(uint32_t, total);
	for (uint32_t offset = 0; offset < stride; offset++)
	{
		uint32_t count = ranges[offset].end - ranges[offset].first;

		segment_read_starts(state->part, ranges[offset].first, count,
		                    state->hits + state->hit_count);
		if (offset == 0)
			state->hit_count += count;
		else
			search_verify(state, count, offset);
	}
	return true;
}

static bool
search_heap(search *state)
{
	segment_query *query = state->query;
	uint32_t length = query->pattern.length;
	uint64_t below, cost;
	heap_hits hits;

	if (query->letters == NULL)
		query->letters = heap_cartesian_letters(&query->pattern);
	heap_find(segment_read_node, (void *) state->part, state->part->header.entries, query->letters,
	          length, &hits);
	below = hits.end - hits.first;
	cost =
		below * COST_OF_HIT + hits.count * (hits.certain ? COST_OF_HIT : COST_OF_VERIFYING(length));
	if (below + hits.count > 1 && cost > state->part->header.length)
	{
		host_free(hits.starts);
		return false;
	}
	state->hits = host_resize(hits.starts, (hits.count + below) * sizeof(uint32_t));
	if (hits.certain)
		state->hit_count = hits.count;
	else
		search_verify(state, hits.count, 0);
	segment_read_starts(state->part, hits.first, below, state->hits + state->hit_count);
	state->hit_count += below;
	return true;
}

/*
 * The last row from `row` on that starts at or before `position`; `low` is no later than its start.
 * Rows are often of one length, so three probes in four are where that would put it.
 */
static uint32_t
row_at(const segment *part, uint32_t row, uint32_t low, uint32_t position)
{
	uint64_t high = part->header.length;

	for (uint32_t end = part->header.rows, probes = 1; end - row > 1; probes++)
	{
		uint32_t guess =
			probes % 4 == 0 ? (end - row) / 2
							: (uint32_t) ((position - low) * (uint64_t) (end - row) / (high - low));
		uint32_t middle = row + HOST_MAX(guess, 1), start;

		part->from.read(part->from.source, part->starts + (uint64_t) middle * sizeof(start),
		                sizeof(start), &start);
		if (start <= position)
		{
			row = middle;
			low = start;
		}
		else
		{
			end = middle;
			high = start;
		}
	}
	return row;
}

static void
report_hits(search *state)
{
	const segment_query *query = state->query;
	uint64_t *scratch = HOST_NEW(uint64_t, state->hit_count);
	uint64_t id = SEGMENT_DEAD_ROW;
	uint32_t row = 0, bounds[2] = {0, 0};

	sort_by_tag(scratch, state->hits, state->hit_count);
	host_free(scratch);
	for (size_t i = 0; i < state->hit_count; host_tick(i++))
	{
		uint32_t position = state->hits[i];

		if (position >= bounds[1])
		{
			row = row_at(state->part, row, HOST_MIN(bounds[0], position), position);
			segment_read_rows(state->part, row, 1, &id, bounds);
		}
		else if (query->once_a_row)
			continue;
		if (id != SEGMENT_DEAD_ROW)
			query->found(query->arg, id, position - bounds[0]);
	}
}

void
segment_search(const segment *part, segment_query *query)
{
	search state = {.part = part, .query = query};

	if (part->header.relation != query->pattern.relation)
		part->from.fail(part->from.source, "a segment is of another operator class");
	if (part->header.letter_bits == SEGMENT_KEYED ? search_keyed(&state)
	    : segment_is_heap(&part->header)          ? search_heap(&state)
	                                              : search_tree(&state))
		report_hits(&state);
	else
		segment_each_row(part, segment_search_row, query);
	host_free(state.window);
	host_free(state.hits);
}
