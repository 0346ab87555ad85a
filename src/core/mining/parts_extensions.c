/*
 * A node's suffix link lands at or below its parent's, so each is found by going on down from
 * there. A child is chosen by where one point stands among those before it.
 */
#include "core/mining/extensions.h"
#include "core/mining/parts.h"

/* Points compared, for each point of the text. They take about a sixteenth of a nanosecond each. */
#define BUDGET_A_POINT 8192

#define AHEAD 16

/* What a descent reads of a node. Its last child is just before it in the list. */
typedef struct way_down
{
	uint32_t depth;
	uint32_t place;      /* of the first point that its parent does not have */
	uint32_t next_child; /* of its parent, to the left */
} way_down;

typedef struct descent
{
	const packed_text *text;
	const uint32_t *parents;
	way_down *ways;
	uint32_t count;
	int64_t budget;
} descent;

static uint32_t
place_of(descent *state, uint32_t start, uint32_t offset)
{
	state->budget -= offset;
	host_check_interrupts();
	return packed_place(state->text, start, offset);
}

HOST_INLINE uint32_t
depth_of(const descent *state, uint32_t node)
{
	return node != NODE_NONE ? state->ways[node].depth : 0;
}

/* The deepest node of at most `depth` above the suffix at `start`, from one that is above it. */
static uint32_t
descend(descent *state, uint32_t node, uint32_t start, uint32_t depth)
{
	while (depth_of(state, node) < depth && state->budget >= 0)
	{
		uint32_t place = place_of(state, start, depth_of(state, node));
		uint32_t child = (node != NODE_NONE ? node : state->count) - 1;

		if (child != NODE_NONE && state->parents[child] != node)
			break;
		while (child != NODE_NONE && state->ways[child].place != place)
			child = state->ways[child].next_child;
		if (child == NODE_NONE || state->ways[child].depth > depth)
			break;
		node = child;
	}
	return node;
}

/* `scratch` has a number for each node. */
static void
find_ways(descent *state, const node_list *list, uint32_t *scratch)
{
	memset(scratch, 0xFF, list->count * sizeof(uint32_t));
	for (uint32_t i = 0; i < list->count && state->budget >= 0; i++)
	{
		uint32_t parent = state->parents[i];
		bool is_root = parent == NODE_NONE;

		__builtin_prefetch(
			packed_address(state->text, list->nodes[HOST_MIN(i + AHEAD, list->count - 1)].start));
		state->ways[i] = (way_down){
			list->nodes[i].depth,
			place_of(state, list->nodes[i].start, is_root ? 0 : list->nodes[parent].depth),
			is_root ? NODE_NONE : scratch[parent]};
		if (!is_root)
			scratch[parent] = i;
	}
}

uint32_t *
parts_extensions(const packed_text *text, const node_list *list, const uint32_t *parents)
{
	descent state = {text, parents, HOST_NEW(way_down, list->count), list->count,
	                 (int64_t) text->length * BUDGET_A_POINT};
	uint32_t *links = HOST_NEW(uint32_t, list->count), *supports = NULL;

	find_ways(&state, list, links);
	for (uint32_t i = list->count; i-- > 0 && state.budget >= 0;)
	{
		__builtin_prefetch(packed_address(text, list->nodes[i - HOST_MIN(i, AHEAD)].start));
		links[i] = descend(&state, parents[i] != NODE_NONE ? links[parents[i]] : NODE_NONE,
		                   list->nodes[i].start + 1, list->nodes[i].depth - 1);
	}
	host_free(state.ways);
	if (state.budget >= 0)
	{
		supports = extensions_to_right(list);
		for (uint32_t i = 0; i < list->count; host_tick(i++))
			if (links[i] != NODE_NONE)
				supports[links[i]] = HOST_MAX(supports[links[i]], list->nodes[i].support);
	}
	host_free(links);
	return supports;
}
