/* Chooses patterns by their extensions: the node's children, and those to the left. */
#include "core/mining/mining.h"

/* Nodes whose points are fetched from memory together. */
#define FETCH_BATCH 64

HOST_INLINE mined_node
node_at(miner *state, uint32_t number)
{
	const held_nodes *held = &state->held;
	mined_node found = {0};

	if (held->extensions == NULL)
		return PAGED_READ(filed_node, &state->filed, number)->mined;
	found.node = held->list.nodes[number];
	found.extension = held->extensions[number];
	if (held->repeats != NULL)
		found.repeats = held->repeats[number];
	if (state->request.kind == MINING_FREQUENT && held->parents[number] != NODE_NONE)
		found.parent_depth = held->list.nodes[held->parents[number]].depth;
	return found;
}

/* The lengths that the request wants from the edge into a node; none if *shortest is greater. */
HOST_INLINE uint32_t
wanted_lengths(const mining_request *request, const mined_node *found, uint32_t *shortest)
{
	const tree_node *node = &found->node;

	if (request->kind == MINING_FREQUENT)
		*shortest = found->parent_depth + 1;
	else
		*shortest = node->depth +
		            (found->extension >= (request->kind == MINING_CLOSED ? node->support : 1));
	*shortest = HOST_MAX(*shortest, request->min_length);
	return HOST_MIN(node->depth, request->max_length);
}

uint64_t
mining_count(miner *state)
{
	uint64_t total = 0;

	for (uint32_t i = 0; i < state->count; host_tick(i++))
	{
		mined_node found = node_at(state, i);
		uint32_t shortest, longest = wanted_lengths(&state->request, &found, &shortest);

		total += shortest <= longest ? longest - shortest + 1 : 0;
	}
	return total;
}

/* The wanted among the nodes from `end` - 1 down. The caller will read their points. */
static uint32_t
fetch_wanted(miner *state, uint32_t end, mined_node *wanted)
{
	uint32_t count = 0;

	for (uint32_t i = end; i-- > end - HOST_MIN(end, FETCH_BATCH);)
	{
		uint32_t shortest, longest;

		if (state->held.list.count > 0)
			__builtin_prefetch(&state->held.list.nodes[i - HOST_MIN(i, FETCH_BATCH)]);
		wanted[count] = node_at(state, i);
		longest = wanted_lengths(&state->request, &wanted[count], &shortest);
		count += shortest <= longest;
	}
	for (uint32_t i = 0; i < count; i++)
	{
		const tree_node *node = &wanted[i].node;

		/* They are read in whole vectors of 16. */
		__builtin_prefetch(packed_address(&state->text, node->start));
		__builtin_prefetch(packed_address(&state->text, node->start + 15));
		__builtin_prefetch(packed_address(&state->text, node->start + ((node->depth - 1) | 15)));
	}
	return count;
}

static void
emit_edge(const miner *state, const mined_node *found, mining_emit emit, void *arg)
{
	const tree_node *node = &found->node;
	mined_pattern pattern = {.start = node->start, .support = node->support};
	uint32_t longest = wanted_lengths(&state->request, found, &pattern.length);

	if (state->series.count > 0)
	{
		pattern.series_no = series_at(&state->series, node->start);
		pattern.series_count = node->support - found->repeats;
	}
	for (; pattern.length <= longest; pattern.length++)
	{
		pattern.extension_support = pattern.length < node->depth ? node->support : found->extension;
		emit(arg, &pattern);
	}
}

void
mining_each(miner *state, mining_emit emit, void *arg)
{
	for (uint32_t end = state->count; end > 0; end -= HOST_MIN(end, FETCH_BATCH))
	{
		mined_node wanted[FETCH_BATCH];
		uint32_t count = fetch_wanted(state, end, wanted);

		for (uint32_t i = 0; i < count; i++)
			emit_edge(state, &wanted[i], emit, arg);
		host_check_interrupts();
	}
	paged_release(&state->filed);
}
