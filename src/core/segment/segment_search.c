/*
 * Searches a segment: descends its entries, verifies what that leaves in doubt, and maps the
 * positions to rows. Where the matches or the doubts are very many, scanning its ranks is cheaper.
 */
#include "core/base/sort.h"
#include "core/segment/search_tree.h"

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
	query->row_length = row->count;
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

/* In a heap of format 1, a letter tells how far back the nearest point is that is no greater. */
static uint32_t *
heap_letters(const match_pattern *pattern)
{
	uint32_t *letters = HOST_NEW(uint32_t, pattern->length);

	for (uint32_t k = 0; k < pattern->length; k++)
	{
		uint32_t below = pattern->steps[k].below;

		letters[k] = HEAP_END + 1 + (below == MATCH_NONE ? 0 : k - below);
	}
	return letters;
}

static bool
search_heap(search *state)
{
	segment_query *query = state->query;
	uint32_t length = query->pattern.length;
	uint64_t below, cost;
	heap_hits hits;

	if (query->letters == NULL)
		query->letters = heap_letters(&query->pattern);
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
	segment_query *query = state->query;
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
			query->row_length = bounds[1] - bounds[0] - 1;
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
	if (segment_is_heap(&part->header) ? search_heap(&state) : search_tree(&state))
		report_hits(&state);
	else if (!query->gave_up)
		segment_each_row(part, segment_search_row, query);
	host_free(state.window);
	host_free(state.hits);
}
