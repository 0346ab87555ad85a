/* Counts a series once in each node. */
#include "core/mining/series_counts.h"

#define BATCH 1024

void
series_prepare(series_finder *finder, uint32_t length)
{
	finder->near = HOST_NEW(uint32_t, (length >> SERIES_NEAR_BITS) + 1);
	for (uint32_t i = 0, series = 0; i <= length >> SERIES_NEAR_BITS; i++)
		finder->near[i] = series = series_from(finder, series, i << SERIES_NEAR_BITS);
}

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

static void
add_to_ancestors(const node_list *list, uint32_t *repeats)
{
	uint32_t *parents = nodes_parents(list);

	for (uint32_t i = 0; i < list->count; host_tick(i++))
		if (parents[i] != NODE_NONE)
			repeats[parents[i]] += repeats[i];
	host_free(parents);
}

/* Two neighbouring leaves of one series are a repeat in every node above both (Hui's method). */
uint32_t *
series_repeats(const series_finder *finder, const node_list *list, const suffix_tree *tree)
{
	uint32_t *later_leaf = HOST_NEW_ZERO(uint32_t, finder->count);
	uint32_t *repeats = HOST_NEW_ZERO(uint32_t, list->count);
	node_path path = {0};

	for (uint32_t leaf = tree->count; leaf > 0;)
	{
		uint32_t count = HOST_MIN(leaf, BATCH), series[BATCH];

		/* Each loop is tight, so that many fetches from memory are under way at once. */
		for (uint32_t i = 0; i < count; i++)
			series[i] = finder->near[tree->starts[leaf - 1 - i] >> SERIES_NEAR_BITS];
		for (uint32_t i = 0; i < count; i++)
		{
			uint32_t next = HOST_MIN(series[i] + 1, finder->count - 1);

			series[i] += (next - series[i]) &
			             -(uint32_t) (finder->starts[next] <= tree->starts[leaf - 1 - i]);
			__builtin_prefetch(&later_leaf[series[i]]);
		}
		for (uint32_t i = 0; i < count; i++)
			series[i] = series_from(finder, series[i], tree->starts[leaf - 1 - i]);
		for (uint32_t i = 0; i < count; i++)
		{
			uint32_t later = later_leaf[series[i]], both;

			later_leaf[series[i]] = --leaf;
			if (later == 0)
				continue;
			node_path_move(&path, list, leaf);
			both = common_ancestor(&path, list->nodes, later);
			if (both != NODE_NONE)
				repeats[both]++;
		}
		host_check_interrupts();
	}
	host_free(path.numbers);
	host_free(later_leaf);
	add_to_ancestors(list, repeats);
	return repeats;
}
