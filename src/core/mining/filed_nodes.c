/*
 * Finds what nodes.c, series_counts.c and extensions.c do, but reads and writes only in order, or
 * near the end of the path to the current leaf. So all three can be paged.
 */
#include "core/mining/filed.h"

/* Over the leaves and nodes. FILED_LEAST_ROOM makes about half as many. */
#define MOST_PASSES 64

/* A node above the current leaf. First leaves never fall along the path, and depths rise. */
typedef struct open_node
{
	filed_node filed;
	uint32_t number; /* once it is listed */
} open_node;

typedef struct collector
{
	const parts_plan *plan;
	paged_array *leaves, *nodes;
	uint32_t count;
	paged_array path; /* its first entry stands above the root */
	size_t top;
} collector;

HOST_INLINE tree_node
on_path(collector *state, size_t place)
{
	return PAGED_READ(open_node, &state->path, place)->filed.mined.node;
}

HOST_INLINE mined_node *
changing(collector *state, size_t place)
{
	return &PAGED_WRITE(open_node, &state->path, place)->filed.mined;
}

HOST_INLINE bool
is_within(collector *state, size_t place, uint32_t leaf, uint32_t depth)
{
	tree_node node = on_path(state, place);

	return node.first_leaf <= leaf && node.depth <= depth;
}

/* The last place on the path that is above `leaf` and no deeper than `depth`. It gallops there. */
static size_t
search_path(collector *state, uint32_t leaf, uint32_t depth)
{
	size_t low = state->top, high = state->top;

	for (size_t step = 1; !is_within(state, low, leaf, depth); step *= 2)
	{
		high = low - 1;
		low -= HOST_MIN(low, step);
	}
	while (low < high)
	{
		size_t middle = high - (high - low) / 2;

		if (is_within(state, middle, leaf, depth))
			low = middle;
		else
			high = middle - 1;
	}
	return low;
}

static void
adopt(const collector *state, mined_node *parent, const mined_node *child)
{
	parent->node.start = HOST_MIN(parent->node.start, child->node.start);
	parent->repeats += child->repeats;
	if (child->node.support >= state->plan->goal.min_support)
		parent->extension = HOST_MAX(parent->extension, child->node.support);
}

/* Takes a leaf, which is alike to the next for `depth` points. */
static void
take_leaf(collector *state, uint32_t leaf, uint32_t start, uint32_t depth)
{
	mined_node child = {.node = {.first_leaf = leaf, .support = 1, .start = start}};

	while (on_path(state, state->top).depth > depth)
	{
		filed_node ended = PAGED_READ(open_node, &state->path, state->top--)->filed;

		adopt(state, &ended.mined, &child);
		ended.mined.node.support = leaf + 1 - ended.mined.node.first_leaf;
		ended.mined.parent_depth = HOST_MAX(depth, on_path(state, state->top).depth);
		if (ended.mined.node.support >= state->plan->goal.min_support)
			*PAGED_WRITE(filed_node, state->nodes, state->count++) = ended;
		child = ended.mined;
		host_tick(state->top);
	}
	if (on_path(state, state->top).depth < depth)
		PAGED_WRITE(open_node, &state->path, ++state->top)->filed = (filed_node){
			.mined.node = {.first_leaf = child.node.first_leaf, .depth = depth, .start = start},
			.link_start = start + 1};
	adopt(state, changing(state, state->top), &child);
}

static void
list_nodes(collector *state)
{
	const series_finder *series = &state->plan->series;
	uint32_t *last_leaves = HOST_NEW_ZERO(uint32_t, series->count); /* plus one */
	uint32_t leaves = parts_suffixes(state->plan);

	for (uint32_t leaf = 0; leaf < leaves; host_tick(leaf++))
	{
		uint32_t start = PAGED_READ(filed_leaf, state->leaves, leaf)->start;

		if (series->count > 0)
		{
			uint32_t *last = &last_leaves[series_at(series, start)];

			if (*last > 0)
				changing(state, search_path(state, *last - 1, UINT32_MAX))->repeats++;
			*last = leaf + 1;
		}
		take_leaf(state, leaf, start,
		          leaf + 1 < leaves ? PAGED_READ(filed_leaf, state->leaves, leaf + 1)->common : 0);
	}
	host_free(last_leaves);
}

/* The suffix links that land above the suffixes from `first`, by position. A depth of 0 is none. */
typedef struct link_table
{
	uint32_t first, count;
	struct landing_link
	{
		uint32_t depth, support;
	} * links;
} link_table;

static void
read_links(collector *state, link_table *table)
{
	for (uint32_t i = 0; i < table->count; host_tick(i++))
		table->links[i].depth = 0;
	for (uint32_t i = 0; i < state->count; host_tick(i++))
	{
		const filed_node *source = PAGED_READ(filed_node, state->nodes, i);

		if (source->link_start - table->first < table->count)
			table->links[source->link_start - table->first] =
				(struct landing_link){source->mined.node.depth - 1, source->mined.node.support};
	}
}

/* The leaves are taken from right to left. Nodes from *unseen on have been opened or passed. */
static void
move_to_leaf(collector *state, uint32_t leaf, uint32_t *unseen)
{
	state->top = search_path(state, leaf, UINT32_MAX);
	for (; *unseen > 0; host_tick(--*unseen))
	{
		tree_node node = PAGED_READ(filed_node, state->nodes, *unseen - 1)->mined.node;

		if (node.first_leaf + node.support <= leaf)
			break;
		if (node.first_leaf <= leaf)
			*PAGED_WRITE(open_node, &state->path, ++state->top) =
				(open_node){.filed.mined.node = node, .number = *unseen - 1};
	}
}

static void
land_links(collector *state, const link_table *table)
{
	uint32_t unseen = state->count;

	state->top = 0;
	for (uint32_t leaf = parts_suffixes(state->plan); leaf-- > 0; host_tick(leaf))
	{
		uint32_t i = PAGED_READ(filed_leaf, state->leaves, leaf)->start - table->first;
		const open_node *target;

		if (i >= table->count || table->links[i].depth == 0)
			continue;
		move_to_leaf(state, leaf, &unseen);
		target =
			PAGED_READ(open_node, &state->path, search_path(state, leaf, table->links[i].depth));
		if (target->filed.mined.node.depth == table->links[i].depth &&
		    PAGED_READ(filed_node, state->nodes, target->number)->mined.extension <
		        table->links[i].support)
			PAGED_WRITE(filed_node, state->nodes, target->number)->mined.extension =
				table->links[i].support;
	}
}

uint32_t
filed_collect(const parts_plan *plan, paged_array *leaves, paged_array *nodes, size_t room)
{
	collector state = {.plan = plan, .leaves = leaves, .nodes = nodes};
	link_table table = {0};
	uint32_t length = plan->text.length;

	paged_begin(&state.path, sizeof(open_node), 1, room / 8);
	*PAGED_WRITE(open_node, &state.path, 0) = (open_node){0};
	list_nodes(&state);
	table.count = HOST_MIN(room / 4 * 3 / sizeof(*table.links), length);
	table.count = HOST_MAX(table.count, length / MOST_PASSES + 1);
	table.links = host_alloc(table.count * sizeof(*table.links));
	for (uint64_t first = 0; first < length && state.count > 0; first += table.count)
	{
		table.first = first;
		read_links(&state, &table);
		land_links(&state, &table);
	}
	host_free(table.links);
	paged_release(&state.path);
	return state.count;
}
