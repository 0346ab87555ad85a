/* Chooses patterns by their extensions: the node's children, and those to the left. */
#include "core/mining/mining.h"

/* Nodes whose points are fetched from memory together. */
#define FETCH_BATCH 64

/* The lengths that the request wants from the edge into a node; none if *shortest is greater. */
HOST_INLINE uint32_t
wanted_lengths(const miner *state, uint32_t number, uint32_t *shortest)
{
	const mining_request *request = &state->request;
	const tree_node *node = &state->list.nodes[number];
	uint32_t extension = state->extensions[number];

	if (request->kind == MINING_FREQUENT)
		*shortest = state->parents[number] == NODE_NONE
		                ? 1
		                : state->list.nodes[state->parents[number]].depth + 1;
	else
		*shortest =
			node->depth + (extension >= (request->kind == MINING_CLOSED ? node->support : 1));
	*shortest = HOST_MAX(*shortest, request->min_length);
	return HOST_MIN(node->depth, request->max_length);
}

uint64_t
mining_count(const miner *state)
{
	uint64_t total = 0;

	for (uint32_t i = 0; i < state->list.count; i++)
	{
		uint32_t shortest, longest = wanted_lengths(state, i, &shortest);

		total += shortest <= longest ? longest - shortest + 1 : 0;
		host_tick(i);
	}
	return total;
}

/* The wanted among the nodes from `end` - 1 down. The caller will read their points. */
static uint32_t
fetch_wanted(const miner *state, uint32_t end, uint32_t *numbers)
{
	uint32_t count = 0;

	for (uint32_t i = end; i-- > end - HOST_MIN(end, FETCH_BATCH);)
	{
		uint32_t shortest, longest = wanted_lengths(state, i, &shortest);

		__builtin_prefetch(&state->list.nodes[i - HOST_MIN(i, FETCH_BATCH)]);
		numbers[count] = i;
		count += shortest <= longest;
	}
	for (uint32_t i = 0; i < count; i++)
	{
		const tree_node *node = &state->list.nodes[numbers[i]];

		/* They are read in whole vectors of 16. */
		__builtin_prefetch(packed_address(&state->text, node->start));
		__builtin_prefetch(packed_address(&state->text, node->start + 15));
		__builtin_prefetch(packed_address(&state->text, node->start + ((node->depth - 1) | 15)));
	}
	return count;
}

static void
emit_edge(const miner *state, uint32_t number, mining_emit emit, void *arg)
{
	const tree_node *node = &state->list.nodes[number];
	mined_pattern pattern = {.start = node->start, .support = node->support};
	uint32_t longest = wanted_lengths(state, number, &pattern.length);

	if (state->repeats != NULL)
	{
		pattern.series_no = series_at(&state->series, node->start);
		pattern.series_count = node->support - state->repeats[number];
	}
	for (; pattern.length <= longest; pattern.length++)
	{
		pattern.extension_support =
			pattern.length < node->depth ? node->support : state->extensions[number];
		emit(arg, &pattern);
	}
}

void
mining_each(const miner *state, mining_emit emit, void *arg)
{
	for (uint32_t end = state->list.count; end > 0; end -= HOST_MIN(end, FETCH_BATCH))
	{
		uint32_t numbers[FETCH_BATCH];
		uint32_t count = fetch_wanted(state, end, numbers);

		for (uint32_t i = 0; i < count; i++)
			emit_edge(state, numbers[i], emit, arg);
		host_check_interrupts();
	}
}
