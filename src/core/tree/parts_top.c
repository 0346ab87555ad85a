/* The top of the tree, from one pass with a counter for each possible shape. */
#include "core/base/sort.h"
#include "core/match/shape.h"
#include "core/tree/parts.h"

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

/* A shape that this series has had, it has also had the beginnings of. */
static void
see_in_series(const top_counter *state, uint32_t bucket, uint32_t position, uint32_t series)
{
	int bits = shape_bits(state->plan->points);

	for (uint32_t points = state->plan->points; points > 0; points--)
	{
		shape_seen *shape =
			&state->seen[state->levels[points] + (bucket >> (bits - shape_bits(points)))];

		if (shape->last_series == series)
			return;
		shape->last_series = series;
		if (shape->series++ == 0)
			shape->first = position;
	}
}

static void
count_shapes(const top_counter *state)
{
	const parts_plan *plan = state->plan;
	const shape_seen *seen = state->seen + state->levels[plan->points];
	int shift = 64 - shape_bits(plan->points);
	uint32_t series = 0;

	for (uint32_t at = 0; at < plan->text.length; at += TILE)
	{
		uint32_t count = HOST_MIN(TILE, plan->text.length - at);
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
			if (seen[bucket].last_series != series + 1)
				see_in_series(state, bucket, at + i, series + 1);
		}
		host_check_interrupts();
	}
}

/* Lists the nodes at or below a shape, and returns its support. */
static uint32_t /* NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_POINTS. */
list_nodes(top_counter *state, uint32_t points, uint32_t shape)
{
	const parts_plan *plan = state->plan;
	int below = shape_bits(plan->points) - shape_bits(points);
	tree_node node = {.first_leaf = plan->bucket_starts[shape << below],
	                  .depth = points,
	                  .start = state->seen[state->levels[points] + shape].first};
	node_list *list = &state->top->list;
	uint32_t largest = 0;

	node.support = plan->bucket_starts[(shape + 1) << below] - node.first_leaf;
	if (node.support < plan->goal.min_support ||
	    (points == plan->points && plan->goal.max_depth > points))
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
	HOST_GROW(list->nodes, list->count, state->node_capacity);
	if (plan->series.count > 0)
	{
		HOST_GROW(state->top->repeats, list->count, state->repeat_capacity);
		state->top->repeats[list->count] =
			node.support - state->seen[state->levels[points] + shape].series;
	}
	list->nodes[list->count++] = node;
	return node.support;
}

void
parts_count_top(parts_plan *plan, part_nodes *top)
{
	size_t buckets = (size_t) 1 << shape_bits(plan->points);
	top_counter state = {.plan = plan, .counts = HOST_NEW_ZERO(uint32_t, buckets + 1), .top = top};

	for (uint32_t points = 1; points <= plan->points; points++)
		state.levels[points + 1] = state.levels[points] + ((size_t) 1 << shape_bits(points));
	state.seen = HOST_NEW_ZERO(shape_seen, state.levels[plan->points + 1]);
	count_shapes(&state);
	sort_counts_to_starts(state.counts, buckets + 1);
	plan->bucket_starts = state.counts;
	*top = (part_nodes){0};
	list_nodes(&state, 1, 0);
	host_free(state.seen);
}
