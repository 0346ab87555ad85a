/*
 * The order-preserving suffix tree, as its leaves in order and the depths between neighbours.
 *
 * A suffix runs to the next gap. Suffixes compare point by point: by the number of smaller points
 * before it, then by whether it equals one of them. One that ends comes first; those that end
 * together are in no particular order. A node is a range of suffixes with a common prefix.
 */
#ifndef OPST_TREE_H
#define OPST_TREE_H

#include "core/store/packed_text.h"

typedef struct suffix_tree
{
	uint32_t count;
	uint32_t *starts; /* the positions in order */
	uint32_t *common; /* points for which each suffix is alike to the one before; 0 for the first */
} suffix_tree;

/* Peak bytes a suffix, beside the text. Suffixes in long repeats can take five times that. */
#define TREE_BYTES 12

/*
 * Sorts the suffixes at all points that are not gaps, in near-linear time on any data. Only nodes
 * with at least `min_support` leaves are sure to be right, so 2 gives the whole tree.
 */
extern void tree_build(suffix_tree *tree, const rank_text *text, uint32_t min_support);

/* Which nodes must be right: those with that many leaves, and down to that depth. */
typedef struct tree_goal
{
	uint32_t min_support, max_depth;
	bool patient; /* read on for much longer, as there is no memory for suffix links */
} tree_goal;

extern void tree_build_for(suffix_tree *tree, const packed_text *text, tree_goal goal);

/* The suffixes whose keys of so many points are from `first` to end - 1. */
typedef struct tree_part
{
	uint32_t points;
	uint32_t first, end;
	const uint32_t *starts; /* by such a key: how many suffixes have lower ones */
} tree_part;

/* TREE_BYTES a suffix, for one part after another. Fresh memory would cost more than the sort. */
typedef struct tree_space
{
	uint64_t *keys;
	uint32_t *starts;
} tree_space;

extern tree_space tree_space_create(uint32_t suffixes);
extern void tree_space_release(tree_space space);

/* The tree lies in the space. Returns false, with it not in order, if it meets long repeats. */
extern bool tree_build_part(suffix_tree *tree, tree_space space, const packed_text *text,
                            const tree_part *part, tree_goal goal);

/* Only the top of the tree, down to a depth of at most SHAPE_POINTS. */
extern void tree_build_top(suffix_tree *tree, const rank_text *text, uint32_t depth);

/* The first half of tree_build: the starts are in order of their shape keys, which it returns. */
extern uint64_t *tree_begin(suffix_tree *tree, const rank_text *text);

/* The second half, which takes over the keys. It also serves a sparse tree. */
extern void tree_complete(suffix_tree *tree, uint64_t *keys, const rank_text *text, bool is_sparse);

/*
 * The sparse tree of `count` distinct positions, none a gap. It takes over `starts`, which comes
 * from host_alloc. Its cost follows `count`, unless long ties call for the full tree.
 */
extern void tree_build_sparse(suffix_tree *tree, const rank_text *text, uint32_t *starts,
                              uint32_t count);

extern void tree_release(suffix_tree *tree);

#endif
