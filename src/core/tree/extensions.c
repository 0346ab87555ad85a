/*
 * A pattern's left extensions are the nodes whose suffix link lands at or below it. So each node
 * leaves its support where its link lands, and each passes the greatest up to its parent.
 */
#include "core/tree/extensions.h"
#include "core/base/bits.h"
#include "core/base/simd.h"

#define BATCH 1024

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

/* One past a leaf that follows a border between the node's children, and so is no other's. */
static uint32_t
link_position(const suffix_tree *tree, const tree_node *node)
{
	uint32_t is_first = -(uint32_t) (node->heavy_first == node->first_leaf);

	return tree->starts[node->heavy_first + (node->heavy_support & is_first)] + 1;
}

HOST_INLINE uint32_t
mark_number(const link_marks *links, uint32_t position)
{
	struct mark_word word = links->words[position / 32];

	return word.before + bits_count(word.bits & ((1U << position % 32) - 1));
}

/* The loops over a batch are tight, so that many fetches from memory are under way at once. */
static uint32_t
link_positions(const link_marks *links, const node_list *list, const suffix_tree *tree,
               uint32_t first, uint32_t *positions)
{
	uint32_t count = HOST_MIN(BATCH, list->count - first);

	host_check_interrupts();
	for (uint32_t i = 0; i < count; i++)
	{
		positions[i] = link_position(tree, &list->nodes[first + i]);
		__builtin_prefetch(&links->words[positions[i] / 32]);
	}
	return count;
}

HOST_INLINE void
positions_to_marks_body(const link_marks *links, uint32_t *positions, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		positions[i] = mark_number(links, positions[i]);
	for (uint32_t i = 0; i < count; i++)
		__builtin_prefetch(&links->marks[positions[i]]);
}

SIMD_VARIANTS(positions_to_marks, (const link_marks *links, uint32_t *positions, uint32_t count),
              (links, positions, count))

static void
mark_links(link_marks *links, const node_list *list, const suffix_tree *tree, uint32_t length)
{
	uint32_t total = 0, places[BATCH];

	links->words = HOST_NEW_ZERO(struct mark_word, length / 32 + 1);
	links->marks = HOST_NEW(struct mark, list->count);
	for (uint32_t first = 0; first < list->count; first += BATCH)
		for (uint32_t i = link_positions(links, list, tree, first, places); i-- > 0;)
			links->words[places[i] / 32].bits |= 1U << places[i] % 32;
	for (uint32_t i = 0; i <= length / 32; i++)
	{
		links->words[i].before = total;
		total += bits_count(links->words[i].bits);
	}
	for (uint32_t first = 0; first < list->count; first += BATCH)
	{
		const tree_node *nodes = list->nodes + first;
		uint32_t count = link_positions(links, list, tree, first, places);

		positions_to_marks(links, places, count);
		for (uint32_t i = 0; i < count; i++)
			links->marks[places[i]] = (struct mark){nodes[i].depth, nodes[i].support};
	}
}

/* A node above the current leaf, with what is read of it most. */
typedef struct open_node
{
	uint32_t first_leaf;
	uint32_t depth;
	uint32_t best;
	uint32_t number;
} open_node;

/* The leaves are taken from right to left. */
typedef struct landing
{
	const tree_node *nodes;
	uint32_t unseen; /* nodes from this one on have been opened or passed */
	open_node *open; /* open[0] stands above the root */
	size_t top, capacity;
	uint32_t *supports;
} landing;

HOST_INLINE void
close_top(landing *walk)
{
	const open_node *node = &walk->open[walk->top--];

	walk->supports[node->number] = node->best;
	walk->open[walk->top].best = HOST_MAX(walk->open[walk->top].best, node->best);
}

HOST_INLINE void
move_to_leaf(landing *walk, uint32_t leaf)
{
	while (walk->open[walk->top].first_leaf > leaf)
		close_top(walk);
	for (; walk->unseen > 0; walk->unseen--)
	{
		const tree_node *node = &walk->nodes[walk->unseen - 1];

		if (node->first_leaf + node->support <= leaf)
			break;
		HOST_GROW(walk->open, walk->top + 1, walk->capacity);
		walk->open[walk->top + 1] = (open_node){node->first_leaf, node->depth, 0, walk->unseen - 1};
		walk->top += node->first_leaf <= leaf;
	}
}

/* The deepest open node above `depth`. It is nearly always among the last few. */
HOST_INLINE open_node *
open_above(const landing *walk, uint32_t depth)
{
	size_t low = 0, high = walk->top;

	for (int step = 0; step < 3; step++)
		high -= walk->open[high].depth >= depth;
	while (walk->open[high].depth >= depth)
	{
		size_t middle = (low + high) / 2;

		if (walk->open[middle].depth < depth)
		{
			low = middle;
			high--;
		}
		else
			high = middle - 1;
	}
	return &walk->open[high];
}

static void
land_links(const node_list *list, const suffix_tree *tree, const link_marks *links,
           uint32_t *supports)
{
	landing walk = {list->nodes, list->count, HOST_NEW_ZERO(open_node, 64), 0, 64, supports};
	uint32_t leaves[BATCH] = {0}, places[BATCH] = {0};

	for (uint32_t leaf = tree->count; leaf > 0; host_check_interrupts())
	{
		uint32_t found = 0;

		for (uint32_t stop = leaf - HOST_MIN(leaf, BATCH); leaf > stop;)
		{
			uint32_t position = tree->starts[--leaf];

			leaves[found] = leaf;
			places[found] = position;
			found += links->words[position / 32].bits >> position % 32 & 1;
		}
		positions_to_marks(links, places, found);
		for (uint32_t i = 0; i < found; i++)
		{
			struct mark mark = links->marks[places[i]];
			open_node *target;

			move_to_leaf(&walk, leaves[i]);
			target = open_above(&walk, mark.depth);
			target->best = HOST_MAX(target->best, mark.support);
		}
	}
	while (walk.top > 0)
		close_top(&walk);
	host_free(walk.open);
}

uint32_t *
extensions_to_left(const node_list *list, const suffix_tree *tree, uint32_t length)
{
	uint32_t *supports = HOST_NEW_ZERO(uint32_t, list->count);
	link_marks links;

	mark_links(&links, list, tree, length);
	land_links(list, tree, &links, supports);
	host_free(links.words);
	host_free(links.marks);
	return supports;
}
