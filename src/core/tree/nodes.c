/* Finds the nodes in one pass over the depths, with a stack of those still open. */
#include <string.h>

#include "core/tree/nodes.h"
#include "core/base/simd.h"

#define TILE 2048
#define MAX_LEVELLED 32

/* Backwards, each node's parent is the one before it or an ancestor of that. */
uint32_t *
nodes_parents(const node_list *list)
{
	uint32_t *parents = HOST_NEW(uint32_t, list->count);
	uint32_t above = NODE_NONE;

	for (uint32_t i = list->count; i-- > 0;)
	{
		while (above != NODE_NONE && list->nodes[above].first_leaf > list->nodes[i].first_leaf)
			above = parents[above];
		parents[i] = above;
		above = i;
		host_tick(i);
	}
	return parents;
}

/* The nodes that wait for their parent share no leaf, so they are few. */
uint32_t *
nodes_largest_children(const node_list *list)
{
	uint32_t *largest = HOST_NEW(uint32_t, list->count), *waiting = NULL;
	size_t count = 0, capacity = 0;

	for (uint32_t i = 0; i < list->count; host_tick(i++))
	{
		uint32_t best = NODE_NONE, most = 0;

		while (count > 0 && list->nodes[waiting[count - 1]].first_leaf >= list->nodes[i].first_leaf)
		{
			uint32_t child = waiting[--count];

			best = list->nodes[child].support > most ? child : best;
			most = HOST_MAX(most, list->nodes[child].support);
		}
		largest[i] = best;
		HOST_GROW(waiting, count, capacity);
		waiting[count++] = i;
	}
	host_free(waiting);
	return largest;
}

/*
 * Lowers each depth to the greatest that a run of `width` depths around it all reach. Nodes with
 * more leaves than that stay as they are, and the others vanish. Windows grow by doubling.
 */
HOST_INLINE void
level_tile_body(const uint32_t *in, uint32_t width, uint32_t *out)
{
	uint32_t rows[2][TILE + 3 * MAX_LEVELLED] = {{0}};
	const uint32_t *from = in;
	int turn = 0;

	for (int raising = 0; raising < 2; raising++)
		for (uint32_t span = 1; span < width; span += HOST_MIN(span, width - span), turn ^= 1)
		{
			uint32_t *restrict to = rows[turn];
			size_t step = HOST_MIN(span, width - span);

			for (size_t i = 0; i < TILE + 2 * MAX_LEVELLED; i++)
				to[i] =
					raising ? HOST_MAX(from[i], from[i + step]) : HOST_MIN(from[i], from[i + step]);
			from = to;
		}
	memcpy(out, from + MAX_LEVELLED - (width - 1), TILE * sizeof(*out));
}

SIMD_VARIANTS(level_tile, (const uint32_t *in, uint32_t width, uint32_t *out), (in, width, out))

/*
 * The depths after leaves `at` to at + TILE - 1, without the nodes that are too small or shallow.
 */
static void
depths_after(const suffix_tree *tree, uint32_t at, uint32_t min_support, uint32_t min_depth,
             uint32_t *depths)
{
	uint32_t around[TILE + 3 * MAX_LEVELLED] = {0};
	uint32_t first = at > 0 ? at + 1 - MAX_LEVELLED : 1;
	uint32_t end = HOST_MIN(at + 1 + TILE + MAX_LEVELLED, tree->count);

	memcpy(around + (first + MAX_LEVELLED - at - 1), tree->common + first,
	       (end - first) * sizeof(*around));
	level_tile(around, HOST_MIN(min_support - 1, MAX_LEVELLED), depths);
	for (size_t i = 0; i < TILE && min_depth > 1; i++)
		depths[i] = depths[i] < min_depth ? 0 : depths[i];
}

/*
 * The path to the current leaf grows down from the end of the list's own array, since a run opens
 * all its nodes before it closes one. The array's last entry stands above the root.
 */
typedef struct collector
{
	node_list *list;
	uint32_t min_support;
	tree_node *open; /* the deepest */
	size_t capacity;
} collector;

/* Takes `child`, some leaves that end before `end`, where the depth changes to `depth`. */
HOST_INLINE void
change_depth(collector *state, tree_node child, uint32_t end, uint32_t depth)
{
	node_list *list = state->list;
	tree_node *open = state->open;

	for (; open->depth > depth; open++)
	{
		child = (tree_node){open->first_leaf, end - open->first_leaf, open->depth,
		                    HOST_MIN(open->start, child.start)};
		if (child.support >= state->min_support)
			list->nodes[list->count++] = child;
		host_tick(list->count);
	}
	if (open->depth < depth)
		*--open = (tree_node){.first_leaf = child.first_leaf, .depth = depth, .start = child.start};
	open->start = HOST_MIN(open->start, child.start);
	state->open = open;
}

/* A guess from the part done so far spares the copies that growing step by step would make. */
static void
make_room(collector *state, uint32_t done, uint32_t leaves, size_t more)
{
	node_list *list = state->list;
	size_t from = state->open - list->nodes, open = state->capacity - from;
	size_t needed = list->count + open + more;

	if (needed <= state->capacity)
		return;
	state->capacity = needed + needed / 4;
	if (done > leaves / 16)
		state->capacity = HOST_MAX(state->capacity, (uint64_t) needed * leaves / done / 8 * 9);
	state->capacity = HOST_MAX(HOST_MIN(state->capacity, leaves + (size_t) 1), needed);
	list->nodes = host_resize(list->nodes, state->capacity * sizeof(tree_node));
	state->open =
		memmove(list->nodes + state->capacity - open, list->nodes + from, open * sizeof(tree_node));
}

void
nodes_collect(node_list *list, const suffix_tree *tree, uint32_t min_support, uint32_t min_depth)
{
	collector state = {list, min_support, HOST_NEW_ZERO(tree_node, 1), 1};
	uint32_t depth = 0, least = UINT32_MAX;

	*list = (node_list){state.open, 0};
	for (uint32_t at = 0; at < tree->count; at += TILE)
	{
		uint32_t depths[TILE], changes[TILE + 1], least_before[TILE + 1];
		uint32_t count = HOST_MIN(TILE, tree->count - at), found = 0;

		/* Leaves at an unchanged depth only lower their node's start, and need no branch. */
		depths_after(tree, at, min_support, min_depth, depths);
		for (uint32_t i = 0; i < count; i++)
		{
			uint32_t changed = depths[i] != depth;

			changes[found] = i;
			least_before[found] = least;
			found += changed;
			least = HOST_MIN(least, tree->starts[at + i]) | -changed;
			depth = depths[i];
		}
		make_room(&state, at + count, tree->count, found);
		for (uint32_t k = 0; k < found; k++)
		{
			uint32_t leaf = at + changes[k];

			state.open->start = HOST_MIN(state.open->start, least_before[k]);
			change_depth(&state,
			             (tree_node){.first_leaf = leaf, .support = 1, .start = tree->starts[leaf]},
			             leaf + 1, depths[changes[k]]);
		}
		host_check_interrupts();
	}
	list->nodes = host_resize(list->nodes, list->count * sizeof(tree_node));
}
