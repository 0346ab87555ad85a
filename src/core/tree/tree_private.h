/* The steps of building a tree: sorting by shape keys, and two ways to order the equal ones. */
#ifndef OPST_TREE_PRIVATE_H
#define OPST_TREE_PRIVATE_H

#include "core/match/shape.h"
#include "core/tree/tree.h"

/* These set the count and the starts. The keys, in the same order, are in the space or returned. */
extern void tree_sort_part(suffix_tree *tree, tree_space space, const packed_text *text,
                           const tree_part *part, tree_goal goal);
extern uint64_t *tree_sort_whole(suffix_tree *tree, const packed_text *text, tree_goal goal);

/* Sets `common`, in the first half of the keys' memory. */
extern void tree_keys_to_depths(suffix_tree *tree, uint64_t *keys);

/* The end of the group of suffixes from `first` whose keys are equal and of full length. */
HOST_INLINE uint32_t
tree_tie_end(const suffix_tree *tree, uint32_t first)
{
	uint32_t end = first + 1;

	while (end < tree->count && tree->common[end] >= SHAPE_POINTS)
		end++;
	return end;
}

/* Which suffixes a tree has. */
typedef enum tree_extent
{
	TREE_WHOLE,
	TREE_PART, /* all that have some keys */
	TREE_SPARSE
} tree_extent;

/*
 * Reads further points of each tied group. That is fastest, but quadratic on long repeats, so it
 * gives up, with false, once its work is out of proportion to its progress. It works in the
 * half of the keys' memory that `common` has left.
 */
extern bool tree_refine(suffix_tree *tree, const packed_text *text, tree_goal goal,
                        tree_extent extent);

/* Inserts the tied suffixes by suffix links. The tree has every suffix, fully sorted by key. */
extern void tree_link(suffix_tree *tree, const packed_text *text);

#endif
