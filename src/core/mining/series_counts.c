/* Counts a series once in each node. */
#include "core/mining/series_counts.h"
#include "core/base/bits.h"
#include "core/base/simd.h"

#define BATCH 1024
#define AHEAD 24
#define NO_LEAF UINT32_MAX

/*
 * Up to this length, a pass over the leaves for each node of the path beats a search for each leaf.
 */
#define LONGEST_SWEPT_PATH 64

/*
 * `near` is read at random, so it is kept small enough for the cache. But a wrong guess is mended
 * by steps, so an entry covers only so many series on average.
 */
#define NEAR_ENTRIES 32768
#define SERIES_AN_ENTRY 16

void
series_prepare(series_finder *finder, uint32_t length)
{
	finder->near_bits = bits_needed(
		HOST_MIN(length / NEAR_ENTRIES, (uint64_t) length / finder->count * SERIES_AN_ENTRY));
	finder->near = HOST_NEW(uint32_t, series_near_count(finder, length));
	for (uint32_t i = 0, series = 0; i < series_near_count(finder, length); host_tick(i++))
		finder->near[i] = series = series_from(finder, series, i << finder->near_bits);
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

/* What a leaf needs of its series, side by side so that one fetch brings both. */
typedef struct series_state
{
	uint32_t start;
	uint32_t later_leaf;
} series_state;

/* For `count` leaves from `first`, the next leaf of the same series, or NO_LEAF. */
static void
find_later_leaves(series_finder finder, series_state *states, const uint32_t *starts,
                  uint32_t first, uint32_t count, uint32_t *later)
{
	uint32_t guesses[AHEAD + BATCH];

	memset(guesses, 0, AHEAD * sizeof(*guesses));
	for (size_t i = 0; i < count; i++)
		guesses[AHEAD + i] = series_guess(&finder, starts[first + i]);
	for (size_t i = count; i-- > 0;)
	{
		series_state *own = &states[guesses[AHEAD + i]];
		uint32_t position = starts[first + i];

		__builtin_prefetch(&states[guesses[i]].later_leaf, 1);
		__builtin_prefetch(&states[guesses[i] + 1], 1);
		own += own[1].start <= position;
		while (own->start > position)
			own--;
		while (own[1].start <= position)
			own++;
		later[i] = own->later_leaf;
		own->later_leaf = first + i;
	}
}

/* Counts the repeats of leaves that all have one path above them. */
HOST_INLINE void
count_stretch_body(const node_path *path, const tree_node *nodes, const uint32_t *later,
                   uint32_t count, uint32_t *repeats)
{
	uint32_t deeper = 0;

	for (size_t level = path->length; level-- > 0;)
	{
		const tree_node *node = &nodes[path->numbers[level]];
		uint32_t end = node->first_leaf + node->support, within = 0;

		for (size_t i = 0; i < count; i++)
			within += later[i] < end;
		repeats[path->numbers[level]] += within - deeper;
		deeper = within;
	}
}

SIMD_VARIANTS(count_stretch,
              (const node_path *path, const tree_node *nodes, const uint32_t *later, uint32_t count,
               uint32_t *repeats),
              (path, nodes, later, count, repeats))

/* The first leaf that has the path as it is now. */
HOST_INLINE uint32_t
stretch_start(const node_path *path, const node_list *list)
{
	uint32_t start = path->length > 0 ? list->nodes[path->numbers[path->length - 1]].first_leaf : 0;

	if (path->entered < list->count)
	{
		const tree_node *next = &list->nodes[list->count - 1 - path->entered];

		start = HOST_MAX(start, next->first_leaf + next->support);
	}
	return start;
}

static void
count_batch(node_path *path, const node_list *list, uint32_t first, uint32_t count,
            const uint32_t *later, uint32_t *repeats)
{
	for (uint32_t end = count, from; end > 0; end = from)
	{
		node_path_move(path, list, first + end - 1);
		from = HOST_MAX(stretch_start(path, list), first) - first;
		if (path->length <= HOST_MIN(end - from, LONGEST_SWEPT_PATH))
		{
			count_stretch(path, list->nodes, later + from, end - from, repeats);
			continue;
		}
		for (uint32_t i = from; i < end; i++)
		{
			uint32_t both =
				later[i] == NO_LEAF ? NODE_NONE : common_ancestor(path, list->nodes, later[i]);

			if (both != NODE_NONE)
				repeats[both]++;
		}
	}
}

/* Two neighbouring leaves of one series are a repeat in every node above both (Hui's method). */
uint32_t *
series_repeats(const series_finder *finder, const node_list *list, const suffix_tree *tree)
{
	series_state *states = HOST_NEW(series_state, finder->count + 1);
	uint32_t *repeats = HOST_NEW_ZERO(uint32_t, list->count);
	node_path path = {0};

	for (uint32_t i = 0; i <= finder->count; host_tick(i++))
		states[i] = (series_state){i < finder->count ? finder->starts[i] : UINT32_MAX, NO_LEAF};
	for (uint32_t first = tree->count; first > 0; host_check_interrupts())
	{
		uint32_t count = HOST_MIN(first, BATCH), later[BATCH];

		first -= count;
		find_later_leaves(*finder, states, tree->starts, first, count, later);
		count_batch(&path, list, first, count, later, repeats);
	}
	host_free(path.numbers);
	host_free(states);
	add_to_ancestors(list, repeats);
	return repeats;
}
