/* Chooses patterns by their extensions: the node's children, and those to the left. */
#include "core/tree/mining.h"
#include "core/tree/extensions.h"

#define NEAR_BITS 8
#define BATCH 1024

/* Nodes whose points are fetched from memory together. */
#define FETCH_BATCH 64

HOST_INLINE bool
reaches_leaf(const tree_node *node, uint32_t leaf)
{
	return node->first_leaf + node->support > leaf;
}

/* The deepest node of the path that is also above `leaf`, which lies to the right. */
HOST_INLINE uint32_t
common_ancestor(const node_path *path, const tree_node *nodes, uint32_t leaf)
{
	size_t passing = 0, failing = path->length;

	/* The answer is usually near the deep end, so the search gallops from there. */
	for (size_t step = 1; step <= failing; step *= 2)
	{
		if (reaches_leaf(&nodes[path->numbers[failing - step]], leaf))
		{
			passing = failing - step + 1;
			break;
		}
		failing -= step;
	}
	while (passing < failing)
	{
		size_t middle = (passing + failing) / 2;

		if (reaches_leaf(&nodes[path->numbers[middle]], leaf))
			passing = middle + 1;
		else
			failing = middle;
	}
	return passing > 0 ? path->numbers[passing - 1] : NODE_NONE;
}

static uint32_t
series_from(const mining_request *request, uint32_t series, uint32_t position)
{
	while (series + 1 < request->series && request->series_starts[series + 1] <= position)
		series++;
	return series;
}

static uint32_t
series_at(const miner *state, uint32_t position)
{
	return series_from(&state->request, state->series_near[position >> NEAR_BITS], position);
}

/* Two neighbouring leaves of one series are a repeat in every node above both (Hui's method). */
static void
count_repeats(miner *state, const suffix_tree *tree, uint32_t length)
{
	uint32_t *later_leaf = HOST_NEW_ZERO(uint32_t, state->request.series);
	node_path path = {0};

	state->series_near = HOST_NEW(uint32_t, (length >> NEAR_BITS) + 1);
	for (uint32_t i = 0, series = 0; i <= length >> NEAR_BITS; i++)
		state->series_near[i] = series = series_from(&state->request, series, i << NEAR_BITS);
	state->repeats = HOST_NEW_ZERO(uint32_t, state->list.count);
	for (uint32_t leaf = tree->count; leaf > 0;)
	{
		uint32_t count = HOST_MIN(leaf, BATCH), series[BATCH];

		for (uint32_t i = 0; i < count; i++)
			series[i] = series_at(state, tree->starts[leaf - 1 - i]);
		for (uint32_t i = 0; i < count; i++)
		{
			uint32_t later = later_leaf[series[i]], both;

			later_leaf[series[i]] = --leaf;
			if (later == 0)
				continue;
			node_path_move(&path, &state->list, leaf);
			both = common_ancestor(&path, state->list.nodes, later);
			if (both != NODE_NONE)
				state->repeats[both]++;
		}
		host_check_interrupts();
	}
	for (uint32_t i = 0; i < state->list.count; host_tick(i++))
		if (state->parents[i] != NODE_NONE)
			state->repeats[state->parents[i]] += state->repeats[i];
	host_free(path.numbers);
	host_free(later_leaf);
}

void
mining_run(miner *state, const rank_text *text, const mining_request *request)
{
	suffix_tree tree;

	*state = (miner){.request = *request, .ranks = text->ranks};
	tree_build(&tree, text, request->min_support);
	nodes_collect(&state->list, &tree, request->min_support, 1);
	host_free(tree.common);
	state->left_supports = extensions_to_left(&state->list, &tree, text->length);
	if (request->kind == MINING_FREQUENT || request->series > 0)
		state->parents = nodes_parents(&state->list);
	if (request->series > 0)
		count_repeats(state, &tree, text->length);
	host_free(tree.starts);
}

HOST_INLINE uint32_t
extension_support(const miner *state, uint32_t number)
{
	uint32_t right = state->list.nodes[number].heavy_support;

	return HOST_MAX(state->left_supports[number],
	                right & -(uint32_t) (right >= state->request.min_support));
}

/* The lengths that the request wants from the edge into a node; none if *shortest is greater. */
HOST_INLINE uint32_t
wanted_lengths(const miner *state, uint32_t number, uint32_t *shortest)
{
	const mining_request *request = &state->request;
	const tree_node *node = &state->list.nodes[number];
	uint32_t extension = extension_support(state, number);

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
		__builtin_prefetch(state->ranks + node->start);
		__builtin_prefetch(state->ranks + node->start + 15);
		__builtin_prefetch(state->ranks + node->start + ((node->depth - 1) | 15));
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
		pattern.series_no = series_at(state, node->start);
		pattern.series_count = node->support - state->repeats[number];
	}
	for (; pattern.length <= longest; pattern.length++)
	{
		pattern.extension_support =
			pattern.length < node->depth ? node->support : extension_support(state, number);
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
