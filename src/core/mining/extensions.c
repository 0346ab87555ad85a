/*
 * A pattern's left extensions are the nodes whose suffix link lands at or below it. One that lands
 * below is no more frequent than the child on its way. So only links that land on a node count.
 */
#include "core/mining/extensions.h"
#include "core/base/bits.h"
#include "core/base/simd.h"

#define BATCH 1024

/* A path is deeper than this only in long repeats. */
#define FOLD_FROM 32

/* The positions at which links start, and the node of each, in order of position. */
typedef struct link_marks
{
	uint64_t *bits;
	uint32_t *before; /* the marks before each word of bits */
	uint32_t *nodes;
} link_marks;

/* One past a leaf that follows a border between the node's children, and so is no other's. */
HOST_INLINE uint32_t
link_position(const suffix_tree *tree, const tree_node *nodes, uint32_t number)
{
	const tree_node *node = &nodes[number], *child = node - (number > 0);
	bool is_child = number > 0 && child->first_leaf >= node->first_leaf;
	uint32_t border =
		child->first_leaf + (child->support & -(uint32_t) (child->first_leaf == node->first_leaf));

	return tree->starts[is_child ? border : node->first_leaf + 1] + 1;
}

HOST_INLINE uint32_t
mark_number(const link_marks *links, uint32_t position)
{
	return links->before[position / 64] +
	       bits_count(links->bits[position / 64] & (((uint64_t) 1 << position % 64) - 1));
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
		positions[i] = link_position(tree, list->nodes, first + i);
		__builtin_prefetch(&links->bits[positions[i] / 64]);
	}
	return count;
}

HOST_INLINE void
positions_to_marks_body(const link_marks *links, uint32_t *positions, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		positions[i] = mark_number(links, positions[i]);
	for (uint32_t i = 0; i < count; i++)
		__builtin_prefetch(&links->nodes[positions[i]]);
}

SIMD_VARIANTS(positions_to_marks, (const link_marks *links, uint32_t *positions, uint32_t count),
              (links, positions, count))

static void
mark_links(link_marks *links, const node_list *list, const suffix_tree *tree, uint32_t length)
{
	uint32_t total = 0, places[BATCH];

	links->bits = HOST_NEW_ZERO(uint64_t, length / 64 + 1);
	links->before = HOST_NEW(uint32_t, length / 64 + 1);
	links->nodes = HOST_NEW(uint32_t, list->count);
	for (uint32_t first = 0; first < list->count; first += BATCH)
		for (uint32_t i = link_positions(links, list, tree, first, places); i-- > 0;)
			links->bits[places[i] / 64] |= (uint64_t) 1 << places[i] % 64;
	for (uint32_t i = 0; i <= length / 64; i++)
	{
		links->before[i] = total;
		total += bits_count(links->bits[i]);
	}
	for (uint32_t first = 0; first < list->count; first += BATCH)
	{
		uint32_t count = link_positions(links, list, tree, first, places);

		positions_to_marks(links, places, count);
		for (uint32_t i = 0; i < count; i++)
			links->nodes[places[i]] = first + i;
	}
}

/* A bit for each of `count` positions that is marked. */
HOST_INLINE void
find_marked_body(const uint64_t *marks, const uint32_t *positions, size_t count, uint64_t *found)
{
	for (size_t first = 0; first < count; first += 64)
	{
		uint64_t word = 0;

		for (size_t i = first; i < HOST_MIN(count, first + 64); i++)
			word |= (marks[positions[i] / 64] >> positions[i] % 64 & 1) << i % 64;
		found[first / 64] = word;
	}
}

SIMD_VARIANTS(find_marked,
              (const uint64_t *marks, const uint32_t *positions, size_t count, uint64_t *found),
              (marks, positions, count, found))

/* The leaves above which a link lands, as bits, and in their order the nodes of those links. */
typedef struct link_sources
{
	uint64_t *leaves;
	uint32_t *nodes;
	uint32_t count;
} link_sources;

/* The nodes take the place of the starts. */
static link_sources
starts_to_sources(const node_list *list, suffix_tree *tree, uint32_t length)
{
	link_sources sources = {HOST_NEW(uint64_t, tree->count / 64 + 1), tree->starts, 0};
	link_marks links;

	mark_links(&links, list, tree, length);
	for (uint32_t first = 0; first < tree->count; first += BATCH)
	{
		uint32_t end = HOST_MIN(first + BATCH, tree->count), places[BATCH], found = 0;

		find_marked(links.bits, tree->starts + first, end - first, sources.leaves + first / 64);
		for (uint32_t leaf = first; leaf < end; leaf += 64)
			for (uint64_t word = sources.leaves[leaf / 64]; word != 0; word &= word - 1)
				places[found++] = tree->starts[leaf + __builtin_ctzll(word)];
		positions_to_marks(&links, places, found);
		for (uint32_t i = 0; i < found; i++)
			sources.nodes[sources.count++] = links.nodes[places[i]];
		host_check_interrupts();
	}
	host_free(links.bits);
	host_free(links.before);
	host_free(links.nodes);
	return sources;
}

/*
 * A node above the current leaf, with what is read of it most. In a run the path has a node for
 * every period, so the ancestors that follow a node in the list may be folded into its entry.
 */
typedef struct open_node
{
	uint32_t first_leaf;
	uint32_t depth;
	uint32_t number;
	uint32_t folded;
} open_node;

/* The leaves are taken from right to left. */
typedef struct landing
{
	const tree_node *nodes;
	uint32_t unseen; /* nodes from this one on have been opened or passed */
	open_node *open; /* open[0] stands above the root */
	size_t top, capacity;
} landing;

HOST_INLINE open_node
opened(const landing *walk, uint32_t number, uint32_t folded)
{
	return (open_node){walk->nodes[number].first_leaf, walk->nodes[number].depth, number, folded};
}

HOST_INLINE void
move_to_leaf(landing *walk, uint32_t leaf)
{
	for (open_node *last; (last = &walk->open[walk->top])->first_leaf > leaf;)
		if (last->folded > 0)
			*last = opened(walk, last->number + 1, last->folded - 1);
		else
			walk->top--;
	for (; walk->unseen > 0; host_tick(walk->unseen--))
	{
		const tree_node *node = &walk->nodes[walk->unseen - 1];
		open_node *last = &walk->open[walk->top];

		if (node->first_leaf + node->support <= leaf)
			break;
		if (walk->top > FOLD_FROM && last->number == walk->unseen && node->first_leaf <= leaf)
		{
			*last = opened(walk, walk->unseen - 1, last->folded + 1);
			continue;
		}
		HOST_GROW(walk->open, walk->top + 1, walk->capacity);
		walk->open[walk->top + 1] = opened(walk, walk->unseen - 1, 0);
		walk->top += node->first_leaf <= leaf;
	}
}

/* Among an entry's own node and those folded into it, the highest that is at least so deep. */
HOST_INLINE uint32_t
unfold(const landing *walk, const open_node *entry, uint32_t depth)
{
	uint32_t low = entry->number, high = low + entry->folded;

	/* The one wanted is nearly always next to the entry's own. */
	if (high > low + 2 && walk->nodes[low + 2].depth < depth)
		high = low + 1;
	while (low < high)
	{
		uint32_t middle = high - (high - low) / 2;

		if (walk->nodes[middle].depth >= depth)
			low = middle;
		else
			high = middle - 1;
	}
	return low;
}

/* The open node of that depth, or NODE_NONE. It is nearly always among the last few. */
HOST_INLINE uint32_t
open_at(const landing *walk, uint32_t depth)
{
	size_t low = 0, high = walk->top;
	uint32_t number;

	if (depth == 0 || walk->open[high].depth < depth)
		return NODE_NONE;
	for (int step = 0; step < 3; step++)
		high -= walk->open[high - 1].depth >= depth;
	while (walk->open[high - 1].depth >= depth)
	{
		size_t middle = (low + high) / 2;

		if (walk->open[middle].depth < depth)
		{
			low = middle;
			high--;
		}
		else
			high = middle;
	}
	number = unfold(walk, &walk->open[high], depth);
	return walk->nodes[number].depth == depth ? number : NODE_NONE;
}

static void
land_links(const node_list *list, link_sources sources, uint32_t leaf_count, uint32_t *supports)
{
	landing walk = {list->nodes, list->count, HOST_NEW_ZERO(open_node, 64), 0, 64};

	for (uint32_t end = leaf_count, first; end > 0; end = first)
	{
		uint32_t leaves[BATCH], depths[BATCH], counts[BATCH], found = 0;

		first = (end - 1) / BATCH * BATCH;
		for (uint32_t leaf = first; leaf < end; leaf += 64)
			for (uint64_t word = sources.leaves[leaf / 64]; word != 0; word &= word - 1)
				leaves[found++] = leaf + __builtin_ctzll(word);
		sources.count -= found;
		for (uint32_t i = 0; i < found; i++)
		{
			depths[i] = list->nodes[sources.nodes[sources.count + i]].depth;
			counts[i] = list->nodes[sources.nodes[sources.count + i]].support;
		}
		while (found-- > 0)
		{
			uint32_t target;

			move_to_leaf(&walk, leaves[found]);
			target = open_at(&walk, depths[found] - 1);
			if (target != NODE_NONE)
				supports[target] = HOST_MAX(supports[target], counts[found]);
		}
		host_check_interrupts();
	}
	host_free(walk.open);
}

uint32_t *
extensions_to_right(const node_list *list)
{
	uint32_t *supports = nodes_largest_children(list);

	for (uint32_t i = 0; i < list->count; host_tick(i++))
		supports[i] =
			list->nodes[HOST_MIN(supports[i], i)].support & -(uint32_t) (supports[i] != NODE_NONE);
	return supports;
}

uint32_t *
extensions_of(const node_list *list, suffix_tree *tree, uint32_t length)
{
	link_sources sources = starts_to_sources(list, tree, length);
	uint32_t *supports = extensions_to_right(list);

	land_links(list, sources, tree->count, supports);
	host_free(sources.leaves);
	host_free(sources.nodes);
	return supports;
}
