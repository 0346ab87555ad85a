/* Orders a whole tree's tied suffixes by suffix links, below one root for each tied group. */
#include "core/tree/link.h"
#include "core/tree/tree_private.h"

/* Below this spread of the ranks, the window's table of them costs less than a dense copy. */
#define MOST_RANKS_A_POINT 2

static uint32_t
count_tied(const suffix_tree *tree)
{
	uint32_t tied = 0;

	for (uint32_t first = 0, end; first < tree->count; first = end)
	{
		end = tree_tie_end(tree, first);
		tied += end - first > 1 ? end - first : 0;
		host_tick(first);
	}
	return tied;
}

static void
insert_tied(linker *state, const suffix_tree *tree)
{
	uint32_t *root_of = HOST_NEW_ZERO(uint32_t, state->text.length); /* plus one, by position */

	for (uint32_t first = 0, end; first < tree->count; host_tick(first = end))
	{
		uint32_t root;

		end = tree_tie_end(tree, first);
		if (end - first == 1)
			continue;
		root = link_add_root(state, SHAPE_POINTS, first, end - first);
		for (uint32_t i = first; i < end; host_tick(i++))
			root_of[tree->starts[i]] = root + 1;
	}
	for (uint32_t start = 0; start < state->text.length; host_tick(start++))
		if (root_of[start] != 0)
			link_insert(state, root_of[start] - 1, start);
	host_free(root_of);
}

static void
put_leaf(void *arg, uint32_t place, uint32_t start, uint32_t common)
{
	suffix_tree *tree = arg;

	tree->starts[place] = start;
	if (common > 0)
		tree->common[place] = common;
}

void
tree_link(suffix_tree *tree, const packed_text *text)
{
	packed_text packed = *text;
	uint32_t tied = count_tied(tree), lowest;
	rank_text dense = {0};
	linker state;

	host_expect(tied * sizeof(link_pair) + text->length * sizeof(uint32_t));
	if (text->width == sizeof(uint32_t) &&
	    packed_range(text, &lowest) / MOST_RANKS_A_POINT > text->length)
	{
		rank_text_create(&dense, text->length);
		rank_text_make_dense(&(rank_text){text->codes, text->length}, dense.ranks, HOST_ANY_ROOM);
		packed = packed_of(&dense);
	}
	link_begin(&state, &packed, SHAPE_POINTS, tied, HOST_ANY_ROOM);
	insert_tied(&state, tree);
	link_end(&state, put_leaf, tree);
	host_free(dense.ranks);
}
