/* The two ways to order suffixes whose shape keys are equal. Private to the tree's modules. */
#ifndef OPST_TREE_TIES_H
#define OPST_TREE_TIES_H

#include "core/match/shape.h"
#include "core/tree/tree.h"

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
 * gives up, with false, once its work is out of proportion to its progress.
 */
extern bool tree_refine(suffix_tree *tree, const packed_text *text, tree_goal goal,
                        tree_extent extent);

/* Inserts the tied suffixes by suffix links. The tree has every suffix, fully sorted by key. */
extern void tree_link(suffix_tree *tree, const rank_text *text);

#endif
