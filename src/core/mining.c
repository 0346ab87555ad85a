/*
 * A pattern's right extensions are its node's children. Its left extensions are the nodes whose
 * suffix link lands at or below it. So each node leaves its support where its link lands, and one
 * pass from the leaves up takes the greatest.
 */
#include "core/mining.h"
#include "core/bits.h"

#define NEAR_BITS 8
#define BATCH 1024

/* Nodes whose points are fetched from memory before their turn. */
#define LOOK_AHEAD 16

/* The deepest node of the path that passes `test`, which holds for all those above it too. */
HOST_INLINE uint32_t
deepest_on_path(const node_path *path, const tree_node *nodes,
                bool (*test)(const tree_node *, uint32_t), uint32_t bound)
{
	size_t passing = 0, failing = path->length;

	/* The answer is usually near the deep end, so the search gallops from there. */
	for (size_t step = 1; step <= failing; step *= 2)
	{
		if (test(&nodes[path->numbers[failing - step]], bound))
		{
			passing = failing - step + 1;
			break;
		}
		failing -= step;
	}
	while (passing < failing)
	{
		size_t middle = (passing + failing) / 2;

		if (test(&nodes[path->numbers[middle]], bound))
			passing = middle + 1;
		else
			failing = middle;
	}
	return passing > 0 ? path->numbers[passing - 1] : NODE_NONE;
}

static inline bool
is_shallower(const tree_node *node, uint32_t depth)
{
	return node->depth < depth;
}

static inline bool
reaches_leaf(const tree_node *node, uint32_t leaf)
{
	return node->first_leaf + node->support > leaf;
}

/* The positions at which links start, and what each carries, in order of position. */
typedef struct link_marks
{
	struct mark_word
	{
		uint32_t bits;
		uint32_t before;
	} * words;
	struct mark
	{
		uint32_t depth;
		uint32_t support;
	} * marks;
} link_marks;

/* One past a leaf that follows a border between the node's children; no other node has that leaf.
 */
static uint32_t
link_position(const suffix_tree *tree, const tree_node *node)
{
	uint32_t leaf = node->heavy_first > node->first_leaf ? node->heavy_first
	                                                     : node->first_leaf + node->heavy_support;

	return tree->starts[leaf] + 1;
}

static uint32_t
mark_number(const link_marks *links, uint32_t position)
{
	struct mark_word word = links->words[position / 32];

	return word.before + bits_count(word.bits & ((1U << position % 32) - 1));
}

static void
mark_links(link_marks *links, const node_list *list, const suffix_tree *tree, uint32_t length)
{
	uint32_t total = 0;

	links->words = HOST_NEW_ZERO(struct mark_word, length / 32 + 1);
	links->marks = HOST_NEW(struct mark, list->count);
	for (uint32_t i = 0; i < list->count; i++)
	{
		uint32_t position = link_position(tree, &list->nodes[i]);

		links->words[position / 32].bits |= 1U << position % 32;
		host_tick(i);
	}
	for (uint32_t i = 0; i <= length / 32; i++)
	{
		links->words[i].before = total;
		total += bits_count(links->words[i].bits);
	}
	for (uint32_t i = 0; i < list->count; i++)
	{
		const tree_node *node = &list->nodes[i];

		links->marks[mark_number(links, link_position(tree, node))] =
			(struct mark){node->depth, node->support};
		host_tick(i);
	}
}

/* Batches keep the random reads free of branches, so that many are under way at once. */
static void
land_links(const miner *state, const suffix_tree *tree, const link_marks *links, uint32_t *left)
{
	node_path path = {0};

	for (uint32_t leaf = tree->count; leaf > 0;)
	{
		uint32_t leaves[BATCH + 1], found = 0;
		struct mark marks[BATCH];

		for (uint32_t stop = leaf - HOST_MIN(leaf, BATCH); leaf > stop;)
		{
			uint32_t position = tree->starts[--leaf];

			leaves[found] = leaf;
			found += links->words[position / 32].bits >> position % 32 & 1;
		}
		for (uint32_t i = 0; i < found; i++)
			/* NOLINTNEXTLINE(*ArraySubscript*): the first `found` are set. */
			marks[i] = links->marks[mark_number(links, tree->starts[leaves[i]])];
		for (uint32_t i = 0; i < found; i++)
		{
			uint32_t target;

			node_path_move(&path, &state->list, leaves[i]);
			target = deepest_on_path(&path, state->list.nodes, is_shallower, marks[i].depth);
			if (target != NODE_NONE)
				left[target] = HOST_MAX(left[target], marks[i].support);
		}
		host_check_interrupts();
	}
	host_free(path.numbers);
}

static void
find_extensions(miner *state, const suffix_tree *tree, uint32_t length)
{
	uint32_t *best = state->extension_supports = HOST_NEW_ZERO(uint32_t, state->list.count);
	link_marks links;

	mark_links(&links, &state->list, tree, length);
	land_links(state, tree, &links, best);
	host_free(links.words);
	host_free(links.marks);
	for (uint32_t i = 0; i < state->list.count; i++)
	{
		const tree_node *node = &state->list.nodes[i];

		if (node->parent != NODE_NONE)
			best[node->parent] = HOST_MAX(best[node->parent], best[i]);
		if (node->heavy_support >= state->request.min_support)
			best[i] = HOST_MAX(best[i], node->heavy_support);
		host_tick(i);
	}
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
			both = deepest_on_path(&path, state->list.nodes, reaches_leaf, later);
			if (both != NODE_NONE)
				state->repeats[both]++;
		}
		host_check_interrupts();
	}
	for (uint32_t i = 0; i < state->list.count; host_tick(i++))
		if (state->list.nodes[i].parent != NODE_NONE)
			state->repeats[state->list.nodes[i].parent] += state->repeats[i];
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
	find_extensions(state, &tree, text->length);
	if (request->series > 0)
		count_repeats(state, &tree, text->length);
	host_free(tree.starts);
}

/* The lengths that the request wants from the edge into a node; none if *shortest is greater. */
HOST_INLINE uint32_t
wanted_lengths(const miner *state, uint32_t number, uint32_t *shortest)
{
	const mining_request *request = &state->request;
	const tree_node *node = &state->list.nodes[number];
	uint32_t extension = state->extension_supports[number];

	if (request->kind == MINING_FREQUENT)
		*shortest = node->parent == NODE_NONE ? 1 : state->list.nodes[node->parent].depth + 1;
	else if (request->kind == MINING_CLOSED ? extension < node->support : extension == 0)
		*shortest = node->depth;
	else
		*shortest = node->depth + 1;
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

/* The caller will read the points. An unwanted node fetches the text's start, to spare a branch. */
HOST_INLINE void
prefetch_pattern(const miner *state, uint32_t number)
{
	uint32_t shortest, longest = wanted_lengths(state, number, &shortest);
	uint32_t wanted = -(uint32_t) (shortest <= longest), start = state->list.nodes[number].start;

	__builtin_prefetch(state->ranks + (start & wanted));
	__builtin_prefetch(state->ranks + ((start + longest - 1) & wanted));
}

void
mining_each(const miner *state, void (*emit)(void *arg, const mined_pattern *pattern), void *arg)
{
	for (uint32_t i = state->list.count; i-- > 0;)
	{
		const tree_node *node = &state->list.nodes[i];
		uint32_t shortest, longest = wanted_lengths(state, i, &shortest);
		mined_pattern pattern = {.start = node->start, .support = node->support};

		host_tick(i);
		if (i >= LOOK_AHEAD)
			prefetch_pattern(state, i - LOOK_AHEAD);
		if (shortest > longest)
			continue;
		if (state->repeats != NULL)
		{
			pattern.series_no = series_at(state, node->start);
			pattern.series_count = node->support - state->repeats[i];
		}
		for (pattern.length = shortest; pattern.length <= longest; pattern.length++)
		{
			pattern.extension_support =
				pattern.length < node->depth ? node->support : state->extension_supports[i];
			emit(arg, &pattern);
		}
	}
}
