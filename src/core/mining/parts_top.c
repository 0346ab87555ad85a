/* The top of the tree, from one pass with a counter for each possible shape. */
#include "core/base/sort.h"
#include "core/mining/parts.h"

#define TILE 2048
#define MOST_POINTS 7

typedef struct shape_seen
{
	uint32_t first;
	uint32_t series, last_series; /* the second counts from 1 */
} shape_seen;

typedef struct top_counter
{
	const parts_plan *plan;
	uint32_t deepest; /* of its nodes. Those of whole buckets are left to the parts, if any. */
	uint32_t *counts;
	shape_seen *seen;
	size_t levels[MOST_POINTS + 2]; /* by points: where their shapes begin in that, by key */
	part_nodes *top;
	size_t node_capacity, repeat_capacity;
} top_counter;

uint32_t
parts_top_points(uint32_t length, size_t room)
{
	size_t buckets = HOST_MIN(length / 2, room / 2 / (sizeof(shape_seen) + sizeof(uint32_t)));
	uint32_t points = MOST_POINTS;

	while (points > 2 && ((size_t) 1 << shape_bits(points)) > buckets)
		points--;
	return points;
}

/* The suffixes of a tile that may still be the first of their shape in their series. */
typedef struct candidates
{
	uint32_t count;
	uint32_t buckets[TILE], positions[TILE], series[TILE];
} candidates;

/*
 * Keeps those that are the first at so many points, since the rest cannot be at fewer. About half
 * are kept, so a branch would be guessed wrong all the time.
 */
static void
see_in_series(const top_counter *state, uint32_t points, candidates *left)
{
	shape_seen *seen = state->seen + state->levels[points];
	int shift = shape_bits(state->plan->points) - shape_bits(points);
	uint32_t kept = 0;

	for (uint32_t i = 0, count = left->count; i < count; i++)
	{
		uint32_t bucket = left->buckets[i], position = left->positions[i], series = left->series[i];
		shape_seen *shape = &seen[bucket >> shift];
		uint32_t is_new = shape->last_series != series;

		shape->first |= position & -(uint32_t) (shape->series == 0);
		shape->series += is_new;
		shape->last_series = left->series[kept] = series;
		left->buckets[kept] = bucket;
		left->positions[kept] = position;
		kept += is_new;
	}
	left->count = kept;
}

static void
count_shapes(const top_counter *state)
{
	const parts_plan *plan = state->plan;
	int shift = 64 - shape_bits(plan->points);
	uint32_t series = 0;
	candidates left;

	for (uint32_t at = 0; at < plan->text.length; at += TILE)
	{
		uint32_t count = HOST_MIN(TILE, plan->text.length - at), found = 0;
		uint64_t keys[TILE];

		shape_keys_packed(&plan->text, at, count, plan->points, keys);
		for (uint32_t i = 0; i < count; i++)
		{
			uint32_t bucket = (uint32_t) (keys[i] >> shift);

			/* A gap follows every series. */
			if (bucket == 0 && packed_at(&plan->text, at + i) == RANK_GAP)
			{
				series = series_from(&plan->series, series, at + i + 1);
				continue;
			}
			state->counts[bucket]++;
			left.buckets[found] = bucket;
			left.positions[found] = at + i;
			left.series[found++] = series + 1;
		}
		left.count = found;
		for (uint32_t points = state->deepest; points > 0; points--)
			see_in_series(state, points, &left);
		host_check_interrupts();
	}
}

/* Lists the nodes at or below a shape, and returns its support. */
static uint32_t /* NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_POINTS. */
list_nodes(top_counter *state, uint32_t points, uint32_t shape)
{
	const parts_plan *plan = state->plan;
	int below = shape_bits(plan->points) - shape_bits(points);
	tree_node node = {.first_leaf = plan->bucket_starts[shape << below], .depth = points};
	node_list *list = &state->top->list;
	const shape_seen *seen;
	uint32_t largest = 0;

	node.support = plan->bucket_starts[(shape + 1) << below] - node.first_leaf;
	if (node.support < plan->goal.min_support || points > state->deepest)
		return node.support;

	/* The field of 0 is for the suffixes that end here. */
	for (uint32_t field = 1; points < plan->points && field <= 2 * points + 1; field++)
	{
		uint32_t child = list_nodes(state, points + 1,
		                            shape << (shape_bits(points + 1) - shape_bits(points)) | field);

		largest = HOST_MAX(largest, child);
	}
	if (largest == node.support)
		return node.support;
	seen = &state->seen[state->levels[points] + shape];
	node.start = seen->first;
	HOST_GROW(list->nodes, list->count, state->node_capacity);
	if (plan->series.count > 0)
	{
		HOST_GROW(state->top->repeats, list->count, state->repeat_capacity);
		state->top->repeats[list->count] = node.support - seen->series;
	}
	list->nodes[list->count++] = node;
	return node.support;
}

void
parts_count_top(parts_plan *plan, part_nodes *top)
{
	size_t buckets = parts_buckets(plan);
	top_counter state = {.plan = plan, .counts = HOST_NEW_ZERO(uint32_t, buckets + 1), .top = top};

	if (top != NULL)
		state.deepest = plan->points - (plan->goal.max_depth > plan->points);
	for (uint32_t points = 1; points <= state.deepest; points++)
		state.levels[points + 1] = state.levels[points] + ((size_t) 1 << shape_bits(points));
	state.seen = HOST_NEW_ZERO(shape_seen, state.levels[state.deepest + 1]);
	count_shapes(&state);
	sort_counts_to_starts(state.counts, buckets + 1);
	plan->bucket_starts = state.counts;
	if (top != NULL)
	{
		*top = (part_nodes){0};
		list_nodes(&state, 1, 0);
	}
	host_free(state.seen);
}
