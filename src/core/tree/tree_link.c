/*
 * Orders tied suffixes with McCreight's algorithm, below one root for each tied group.
 *
 * It follows Algorithm 1 of "Scalable Order-Preserving Pattern Mining", with three changes.
 * - There is no wavelet tree. Only the suffix being inserted ever needs its next point placed, and
 *   that point moves only right, so a sliding window serves. The child that a split leaves behind
 *   thus has no known step, and is the one to take when no other fits.
 * - A link whose target lies inside an edge makes no node there. It points to a node above, and
 *   moves down whenever it is followed.
 * - Children are in a treap, so a node with many costs a logarithm and not the alphabet's size.
 */
#include "core/tree/tree_ties.h"
#include "core/tree/window.h"

#define NONE UINT32_MAX

/* A child is a node's number, or this bit with the start of a suffix. */
#define LEAF ((uint32_t) 1 << 31)

typedef struct link_node
{
	uint32_t depth;
	uint32_t witness; /* the start of a suffix below */
	uint32_t link;    /* at or above the node's pattern without its first point; NONE for a root */
	uint32_t first;   /* the child with no known step */
	uint32_t edges;   /* the treap of the others */
} link_node;

/*
 * A step, with its offsets plus one so that MATCH_NONE is 0. below = above means "equal", or the
 * end of the suffix if both are 0.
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
	const uint32_t *ranks;
	link_pair *pairs; /* the roots come first */
	uint32_t pair_count;
	sliding_window window;

	/* Where the last suffix left the tree, and the node above if that place was new. */
	uint32_t head, above_new_head;
} linker;

/* Places the suffix at `start` against an edge out of a node at `depth`. Ends never match. */
HOST_INLINE int
compare_edge(const linker *state, const link_edge *edge, uint32_t start, uint32_t depth)
{
	bool equal = edge->below == edge->above;
	match_step step = {edge->below - 1, equal ? MATCH_NONE : edge->above - 1U,
	                   equal ? SCAN_EQUAL : SCAN_LESS};

	if (state->ranks[start + depth] == RANK_GAP)
		return -1;
	if (equal && edge->below == 0)
		return 1;
	return match_step_compare(&step, state->ranks, 4, start, depth);
}

static link_edge
next_edge(linker *state, uint32_t start, uint32_t depth)
{
	link_edge edge = {.child = LEAF | start, .sides = {NONE, NONE}};

	window_move(&state->window, start, start + depth);
	if (state->ranks[start + depth] != RANK_GAP)
	{
		match_step step = window_next_step(&state->window);

		edge.below = step.below + 1;
		edge.above = (step.test == SCAN_EQUAL ? step.below : step.above) + 1;
	}
	return edge;
}

static uint32_t
witness_of(const linker *state, uint32_t child)
{
	return child & LEAF ? child & ~LEAF : state->pairs[child].node.witness;
}

static uint32_t *
find_known_child(linker *state, const link_node *node, uint32_t start)
{
	for (uint32_t at = node->edges; at != NONE;)
	{
		link_edge *edge = &state->pairs[at].edge;
		int side = compare_edge(state, edge, start, node->depth);

		if (side == 0)
			return &edge->child;
		at = edge->sides[side > 0];
	}
	return NULL;
}

static uint32_t
priority(uint32_t edge_no)
{
	uint64_t mixed = (edge_no + (uint64_t) 1) * 0x9E3779B97F4A7C15U;

	return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93U >> 32;
}

static void
add_leaf(linker *state, link_node *node, link_edge edge, uint32_t start)
{
	uint32_t edge_no = state->pair_count++;
	link_edge *added = &state->pairs[edge_no].edge;
	uint32_t *place = &node->edges;
	uint32_t *tails[2] = {&added->sides[0], &added->sides[1]};

	/* NOLINTNEXTLINE(*NullDereference*): the pairs are allocated before any insertion. */
	*added = edge;
	while (*place != NONE && priority(*place) > priority(edge_no))
	{
		link_edge *other = &state->pairs[*place].edge;

		place = &other->sides[compare_edge(state, other, start, node->depth) > 0];
	}
	for (uint32_t at = *place; at != NONE;)
	{
		link_edge *other = &state->pairs[at].edge;
		bool other_is_lower = compare_edge(state, other, start, node->depth) > 0;

		*tails[!other_is_lower] = at;
		tails[!other_is_lower] = &other->sides[other_is_lower];
		at = other->sides[other_is_lower];
	}
	*tails[0] = *tails[1] = NONE;
	*place = edge_no;
}

/*
 * Descends to `depth`, which the suffix is known to share with an earlier one, and brings the links
 * that led here up to date. Returns the last node, and the edge from it that goes further, if any.
 */
static uint32_t
rescan(linker *state, uint32_t root, uint32_t start, uint32_t depth, uint32_t **slot)
{
	link_node *source =
		&state->pairs[state->above_new_head != NONE ? state->above_new_head : state->head].node;
	uint32_t at = source->link != NONE ? source->link : root;

	while (state->pairs[at].node.depth < depth)
	{
		link_node *node = &state->pairs[at].node;
		uint32_t *child = find_known_child(state, node, start);

		if (child == NULL)
			child = &node->first;
		if ((*child & LEAF) || state->pairs[*child].node.depth > depth)
		{
			*slot = child;
			break;
		}
		at = *child;
		if (state->pairs[at].node.depth < source->depth)
			source->link = at;
	}
	state->pairs[state->head].node.link = at;
	return at;
}

static void
insert_suffix(linker *state, uint32_t root, uint32_t start)
{
	uint32_t at = root, depth = SHAPE_POINTS;
	uint32_t *slot = NULL; /* the edge that we are inside, or NULL at the node itself */

	if (state->head != NONE && state->pairs[state->head].node.depth > SHAPE_POINTS)
	{
		depth = state->pairs[state->head].node.depth - 1;
		at = rescan(state, root, start, depth, &slot);
	}
	state->above_new_head = NONE;
	if (state->pairs[root].node.first == NONE)
	{
		state->pairs[root].node.first = LEAF | start;
		state->head = root;
		return;
	}
	for (;; host_tick(depth))
	{
		link_node *node = &state->pairs[at].node;
		link_edge edge = next_edge(state, start, depth);
		uint32_t witness = witness_of(state, slot != NULL ? *slot : node->first);
		int side = compare_edge(state, &edge, witness, depth);

		if (slot != NULL && side != 0)
		{
			state->above_new_head = at;
			at = state->pair_count;
			state->pairs[at].node = (link_node){depth, witness, NONE, *slot, NONE};
			*slot = at;
			slot = NULL;
			if (state->head != NONE && state->pairs[state->head].node.depth == depth + 1)
				state->pairs[state->head].node.link = at;
		}
		else if (slot == NULL)
			slot = side == 0 ? &node->first : find_known_child(state, node, start);
		if (slot == NULL)
		{
			edge.precedes_first = side > 0;
			add_leaf(state, &state->pairs[at].node, edge, start);
			state->head = at;
			return;
		}
		depth++;
		if (!(*slot & LEAF) && state->pairs[*slot].node.depth == depth)
		{
			at = *slot;
			slot = NULL;
		}
	}
}

/* A subtree still to be listed, and the depth at which it parts from the one before. */
typedef struct pending
{
	uint32_t child;
	uint32_t common;
} pending;

typedef struct lister
{
	pending *stack;
	size_t count, capacity;
	uint32_t *path; /* within one treap */
	size_t path_capacity;
} lister;

static void
push_child(const linker *state, lister *list, uint32_t child, uint32_t common)
{
	if (!(child & LEAF))
	{
		__builtin_prefetch(&state->pairs[child]);
		__builtin_prefetch(&state->pairs[child].edge.sides[1]);
	}
	HOST_GROW(list->stack, list->count, list->capacity);
	list->stack[list->count++] = (pending){child, common};
}

/* Highest first, so that they come off the stack in order. */
static void
push_children(const linker *state, lister *list, const link_node *node)
{
	bool first_is_placed = false;
	size_t path_length = 0;

	for (uint32_t at = node->edges; at != NONE || path_length > 0;)
	{
		const link_edge *edge;

		for (; at != NONE; at = state->pairs[at].edge.sides[1])
		{
			HOST_GROW(list->path, path_length, list->path_capacity);
			list->path[path_length++] = at;
		}
		edge = &state->pairs[list->path[--path_length]].edge;
		if (!first_is_placed && edge->precedes_first)
		{
			push_child(state, list, node->first, node->depth);
			first_is_placed = true;
		}
		push_child(state, list, edge->child, node->depth);
		at = edge->sides[0];
		host_tick(list->count);
	}
	if (!first_is_placed)
		push_child(state, list, node->first, node->depth);
}

/* A root's witness is the place of its group in the tree. */
static void
list_leaves(const linker *state, uint32_t roots, suffix_tree *tree)
{
	lister list = {0};
	uint64_t step = 0;

	for (uint32_t root = 0; root < roots; root++)
	{
		uint32_t place = state->pairs[root].node.witness;

		push_child(state, &list, root, tree->common[place]);
		while (list.count > 0)
		{
			pending next = list.stack[--list.count];

			if (next.child & LEAF)
			{
				tree->starts[place] = next.child & ~LEAF;
				tree->common[place++] = next.common;
			}
			else
			{
				push_children(state, &list, &state->pairs[next.child].node);
				list.stack[list.count - 1].common = next.common;
			}
			host_tick(step++);
		}
	}
	host_free(list.stack);
	host_free(list.path);
}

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

void
tree_link(suffix_tree *tree, const rank_text *text)
{
	linker state = {.ranks = text->ranks, .head = NONE, .above_new_head = NONE};
	uint32_t tied = count_tied(tree), roots;
	uint32_t *root_of; /* by position: one more than its group's root, or 0 */

	window_create(&state.window, text);
	host_expect(tied * sizeof(link_pair) + text->length * sizeof(uint32_t));
	root_of = HOST_NEW_ZERO(uint32_t, text->length);
	state.pairs = HOST_NEW(link_pair, tied);
	for (uint32_t first = 0, end; first < tree->count; first = end)
	{
		end = tree_tie_end(tree, first);
		host_tick(first);
		if (end - first == 1)
			continue;
		state.pairs[state.pair_count++].node = (link_node){SHAPE_POINTS, first, NONE, NONE, NONE};
		for (uint32_t i = first; i < end; i++)
		{
			root_of[tree->starts[i]] = state.pair_count;
			host_tick(i);
		}
	}
	roots = state.pair_count;

	for (uint32_t start = 0; start < text->length; start++)
	{
		if (root_of[start] != 0)
			insert_suffix(&state, root_of[start] - 1, start);
		host_tick(start);
	}
	host_free(root_of);
	window_release(&state.window);
	list_leaves(&state, roots, tree);
	host_free(state.pairs);
}
