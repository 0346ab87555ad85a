/*
 * Sorts suffixes by inserting them with suffix links, in near-linear time on any repeats.
 *
 * It may be given only some of a text's suffixes, provided that their first `context` points decide
 * which. Those that are alike so far go below one root.
 */
#ifndef OPST_LINK_H
#define OPST_LINK_H

#include "core/tree/window.h"

#define LINK_NONE UINT32_MAX

/* A child is a node's number, or this bit with the start of a suffix. */
#define LINK_LEAF ((uint32_t) 1 << 31)

typedef struct link_node
{
	uint32_t depth;
	uint32_t witness; /* the start of a suffix below; for a root, the place of its first leaf */
	uint32_t link;    /* at or above its pattern from the next suffix on; LINK_NONE for a root */
	uint32_t first;   /* the child with no known step */
	uint32_t edges;   /* the treap of the others */
} link_node;

/*
 * A step, with its offsets plus one so that MATCH_NONE is 0. below = above means "equal", or the
 * end of the suffix if both are 0. In a text of distances, `below` is the letter.
 */
typedef struct link_edge
{
	uint32_t below;
	uint32_t above : 31;
	uint32_t precedes_first : 1; /* the order against the child with no known step */
	uint32_t child;
	uint32_t sides[2];
} link_edge;

/* An insertion adds an edge and may add the node above it. Side by side, one fetch brings both. */
typedef struct link_pair
{
	link_node node;
	link_edge edge;
} link_pair;

typedef struct linker
{
	packed_text text;
	bool of_distances;
	uint32_t context;
	size_t room;

	/*
	 * The roots come first. The pairs below a root lie together, so that listing its leaves needs
	 * few pages, and the edge of the root's own pair has the next free one as its child.
	 */
	paged_array pairs;
	uint32_t root_count, first_given;
	uint32_t new_pair; /* for the suffix in hand */
	sliding_window window;

	/* The last suffix, where it left the tree, and the node above if that place was new. */
	uint32_t last_start, head, above_new_head;
} linker;

/* What does not fit in `room` goes to files. The text's ranks should be dense: see window.h. */
extern void link_begin(linker *state, const packed_text *text, uint32_t context, uint32_t suffixes,
                       size_t room);

/* The same for the Cartesian tree, in memory, from the text's distances (cartesian.h). */
extern void link_begin_cartesian(linker *state, const rank_text *distances, uint32_t context);

/*
 * Before any insertion, for at most so many suffixes. `depth` is the context, or less for suffixes
 * that end there.
 */
extern uint32_t link_add_root(linker *state, uint32_t depth, uint32_t first_place,
                              uint32_t suffixes);

/* In order of start. */
extern void link_insert(linker *state, uint32_t root, uint32_t start);

/* `common` is as in a suffix_tree, and 0 for the first leaf of each root. */
typedef void (*link_put)(void *arg, uint32_t place, uint32_t start, uint32_t common);

/* Gives all the leaves in order, and releases the linker. */
extern void link_end(linker *state, link_put put, void *arg);

HOST_INLINE link_node
link_node_at(linker *state, uint32_t number)
{
	return PAGED_READ(link_pair, &state->pairs, number)->node;
}

HOST_INLINE link_edge
link_edge_at(linker *state, uint32_t number)
{
	return PAGED_READ(link_pair, &state->pairs, number)->edge;
}

#endif
