/*
 * McCreight's algorithm, after Algorithm 1 of "Scalable Order-Preserving Pattern Mining".
 *
 * - There is no wavelet tree. Only the suffix being inserted ever needs its next point placed, and
 *   that point moves only right, so a sliding window serves. The child that a split leaves behind
 *   thus has no known step, and is the one to take when no other fits.
 * - A link whose target lies inside an edge makes no node there. It points to a node above, and
 *   moves down whenever it is followed.
 * - A link drops all the points before the next suffix that is inserted. A pattern that holds that
 *   suffix's context says how many those are, so the link is the same for all its occurrences.
 * - Children are in a treap, so a node with many costs a logarithm and not the alphabet's size.
 *   Suffixes that end at a node may be one for each series, so they hang in a list at the treap's
 *   lowest place.
 */
#include "core/tree/link.h"
#include "core/tree/cartesian.h"

/* Names a number within a pair, as an address would not last while the pairs are paged. */
typedef struct field
{
	uint32_t pair;
	uint32_t offset;
} field;

#define FIELD(pair, member) ((field){pair, offsetof(link_pair, member)})
#define NO_FIELD ((field){LINK_NONE, 0})

HOST_INLINE field
side_of(uint32_t number, bool higher)
{
	return higher ? FIELD(number, edge.sides[1]) : FIELD(number, edge.sides[0]);
}

HOST_INLINE uint32_t
get(linker *state, field at)
{
	return *(const uint32_t *) ((const char *) PAGED_READ(link_pair, &state->pairs, at.pair) +
	                            at.offset);
}

HOST_INLINE void
set(linker *state, field at, uint32_t value)
{
	*(uint32_t *) ((char *) PAGED_WRITE(link_pair, &state->pairs, at.pair) + at.offset) = value;
}

HOST_INLINE uint32_t
depth_of(linker *state, uint32_t node)
{
	return get(state, FIELD(node, node.depth));
}

void
link_begin(linker *state, const packed_text *text, uint32_t context, uint32_t suffixes, size_t room)
{
	size_t taken;

	*state = (linker){.text = *text,
	                  .context = context,
	                  .room = room,
	                  .first_given = suffixes,
	                  .head = LINK_NONE,
	                  .above_new_head = LINK_NONE};
	taken = window_create(&state->window, text, room / 8) + room / 8;
	paged_begin(&state->pairs, sizeof(link_pair), suffixes, room - HOST_MIN(room, taken));
}

void
link_begin_cartesian(linker *state, const rank_text *distances, uint32_t context)
{
	*state = (linker){.text = packed_of(distances),
	                  .of_distances = true,
	                  .context = context,
	                  .room = HOST_ANY_ROOM,
	                  .first_given = distances->length,
	                  .head = LINK_NONE,
	                  .above_new_head = LINK_NONE};
	paged_begin(&state->pairs, sizeof(link_pair), distances->length, HOST_ANY_ROOM);
}

/* A root's first suffix needs no pair, and each later one needs one. */
uint32_t
link_add_root(linker *state, uint32_t depth, uint32_t first_place, uint32_t suffixes)
{
	state->first_given -= suffixes - 1;
	*PAGED_WRITE(link_pair, &state->pairs, state->root_count) = (link_pair){
		{depth, first_place, LINK_NONE, LINK_NONE, LINK_NONE}, {.child = state->first_given}};
	return state->root_count++;
}

HOST_INLINE bool
is_end(const link_edge *edge)
{
	return edge->below == 0 && edge->above == 0;
}

/* Places the suffix at `start` against an edge out of a node at `depth`. Ends never match. */
HOST_INLINE int
compare_edge(const linker *state, const link_edge *edge, uint32_t start, uint32_t depth)
{
	bool equal = edge->below == edge->above;
	match_step step = {edge->below - 1, equal ? MATCH_NONE : edge->above - 1U,
	                   equal ? SCAN_EQUAL : SCAN_LESS};

	if (packed_at(&state->text, start + depth) == RANK_GAP)
		return -1;
	if (is_end(edge))
		return 1;
	if (state->of_distances)
		return (int) cartesian_letter(state->text.codes, start, depth) - (int) edge->below;
	return state->text.width == 2 ? match_step_compare(&step, state->text.codes, 2, start, depth)
	                              : match_step_compare(&step, state->text.codes, 4, start, depth);
}

static link_edge
next_edge(linker *state, uint32_t start, uint32_t depth)
{
	link_edge edge = {.child = LINK_LEAF | start, .sides = {LINK_NONE, LINK_NONE}};

	if (state->of_distances)
	{
		edge.below = cartesian_letter(state->text.codes, start, depth);
		return edge;
	}
	window_move(&state->window, start, start + depth);
	if (packed_at(&state->text, start + depth) != RANK_GAP)
	{
		match_step step = window_next_step(&state->window);

		edge.below = step.below + 1;
		edge.above = (step.test == SCAN_EQUAL ? step.below : step.above) + 1;
	}
	return edge;
}

static uint32_t
witness_of(linker *state, uint32_t child)
{
	return child & LINK_LEAF ? child & ~LINK_LEAF : get(state, FIELD(child, node.witness));
}

static field
find_known_child(linker *state, const link_node *node, uint32_t start)
{
	for (uint32_t at = node->edges; at != LINK_NONE;)
	{
		link_edge edge = link_edge_at(state, at);
		int side = compare_edge(state, &edge, start, node->depth);

		if (side == 0)
			return FIELD(at, edge.child);
		at = edge.sides[side > 0];
	}
	return NO_FIELD;
}

static uint32_t
priority(uint32_t edge_no)
{
	uint64_t mixed = (edge_no + (uint64_t) 1) * 0x9E3779B97F4A7C15U;

	return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93U >> 32;
}

static void
add_end(linker *state, uint32_t node, link_edge edge)
{
	field place = FIELD(node, node.edges);

	for (uint32_t at; (at = get(state, place)) != LINK_NONE; place = side_of(at, false))
	{
		link_edge other = link_edge_at(state, at);

		if (is_end(&other))
			break;
	}
	edge.sides[0] = get(state, place);
	PAGED_WRITE(link_pair, &state->pairs, state->new_pair)->edge = edge;
	set(state, place, state->new_pair);
}

static void
add_leaf(linker *state, uint32_t node, link_edge edge, uint32_t start)
{
	uint32_t added = state->new_pair, depth = depth_of(state, node), at;
	field place = FIELD(node, node.edges), tails[2] = {side_of(added, false), side_of(added, true)};

	PAGED_WRITE(link_pair, &state->pairs, added)->edge = edge;
	while ((at = get(state, place)) != LINK_NONE && priority(at) > priority(added))
	{
		link_edge other = link_edge_at(state, at);

		if (is_end(&other))
			break;
		place = side_of(at, compare_edge(state, &other, start, depth) > 0);
	}
	while (at != LINK_NONE)
	{
		link_edge other = link_edge_at(state, at);
		bool other_is_lower = compare_edge(state, &other, start, depth) > 0;

		set(state, tails[!other_is_lower], at);
		tails[!other_is_lower] = side_of(at, other_is_lower);
		at = other.sides[other_is_lower];
	}
	set(state, tails[0], LINK_NONE);
	set(state, tails[1], LINK_NONE);
	set(state, place, added);
}

/* How far the suffix at `start` has come. */
typedef struct descent
{
	uint32_t start;
	uint32_t shift; /* from the suffix before */
	uint32_t node, depth;
	field inside; /* the child whose edge it has entered; NO_FIELD at the node itself */
} descent;

/*
 * Descends to the depth that the suffix is known to share with an earlier one, and brings the links
 * that led here up to date.
 */
static void
rescan(linker *state, descent *way)
{
	uint32_t source_no = state->above_new_head != LINK_NONE ? state->above_new_head : state->head;
	link_node source = link_node_at(state, source_no), node;

	if (source.link != LINK_NONE)
		way->node = source.link;
	for (node = link_node_at(state, way->node); node.depth < way->depth; host_tick(node.depth))
	{
		field next = find_known_child(state, &node, way->start);
		uint32_t child;

		if (next.pair == LINK_NONE)
			next = FIELD(way->node, node.first);
		child = get(state, next);
		if ((child & LINK_LEAF) || (node = link_node_at(state, child)).depth > way->depth)
		{
			way->inside = next;
			break;
		}
		way->node = child;
		if (node.depth + way->shift <= source.depth)
			set(state, FIELD(source_no, node.link), child);
	}
	set(state, FIELD(state->head, node.link), way->node);
}

/* The new node shares its pair with the leaf that is added next. */
static void
split_edge(linker *state, descent *way, uint32_t witness)
{
	link_node node = {way->depth, witness, LINK_NONE, get(state, way->inside), LINK_NONE};

	state->above_new_head = way->node;
	way->node = state->new_pair;
	PAGED_WRITE(link_pair, &state->pairs, way->node)->node = node;
	set(state, way->inside, way->node);
	way->inside = NO_FIELD;
	if (depth_of(state, state->head) == way->depth + way->shift)
		set(state, FIELD(state->head, node.link), way->node);
}

/* Goes down by one point, or else adds the suffix's leaf and returns false. */
static bool
scan_point(linker *state, descent *way)
{
	link_edge edge = next_edge(state, way->start, way->depth);
	bool at_node = way->inside.pair == LINK_NONE;
	field next = at_node ? FIELD(way->node, node.first) : way->inside;
	uint32_t child = get(state, next), witness = witness_of(state, child);
	int side = compare_edge(state, &edge, witness, way->depth);

	if (side != 0)
	{
		link_node node = link_node_at(state, way->node);

		edge.precedes_first = side > 0;
		if (!at_node)
			split_edge(state, way, witness);
		if (is_end(&edge))
		{
			add_end(state, way->node, edge);
			return false;
		}
		next = at_node ? find_known_child(state, &node, way->start) : NO_FIELD;
		if (next.pair == LINK_NONE)
		{
			add_leaf(state, way->node, edge, way->start);
			return false;
		}
		child = get(state, next);
	}
	way->depth++;
	way->inside = next;
	if (!(child & LINK_LEAF) && depth_of(state, child) == way->depth)
	{
		way->node = child;
		way->inside = NO_FIELD;
	}
	return true;
}

void
link_insert(linker *state, uint32_t root, uint32_t start)
{
	link_node top = link_node_at(state, root);
	descent way = {start, start - state->last_start, root, top.depth, NO_FIELD};

	if (state->head != LINK_NONE && depth_of(state, state->head) >= way.shift + state->context)
	{
		way.depth = depth_of(state, state->head) - way.shift;
		rescan(state, &way);
	}
	state->above_new_head = LINK_NONE;
	if (top.first == LINK_NONE)
		set(state, FIELD(root, node.first), LINK_LEAF | start);
	else
	{
		state->new_pair = PAGED_WRITE(link_pair, &state->pairs, root)->edge.child++;
		while (scan_point(state, &way))
			host_tick(way.depth);
	}
	state->head = way.node;
	state->last_start = start;
}
