/*
 * Builds the Cartesian position heap with the positions in the order of their strings. Each node
 * then hangs from the path of the one before, so the nodes come out in preorder with no searching.
 */
#include "core/base/sort.h"
#include "core/heap/cartesian.h"

#define MAX_KEY_LETTERS 15
#define BUDGET_KEYS_A_POINT 8
#define LOOK_AHEAD 8

_Static_assert(MAX_KEY_LETTERS <= RANK_TEXT_PADDING, "a key may read on into the padding");

/* Places first to end - 1, whose strings are alike for `depth` letters. */
typedef struct tie
{
	uint32_t first, end, depth;
} tie;

typedef struct sorting
{
	const uint32_t *distances;
	uint32_t count;
	uint32_t *starts;
	uint32_t *common; /* letters shared with the string before, as far as the heap needs them */
	uint64_t *keys;
	tie *todo;
	size_t todo_count, todo_capacity;
} sorting;

/* Inverted, so that a string that ends comes after its siblings. */
HOST_INLINE uint64_t
key_at(const uint32_t *distances, uint32_t depth, int letters, int bits)
{
	uint64_t key = 0;

	for (int j = 0; j < letters && distances[j] != CARTESIAN_GAP; j++)
		key |= (uint64_t) cartesian_letter(distances[j], depth + j) << (64 - bits * (j + 1));
	return ~key;
}

/* Each node is at most one deeper than the last, so a small group may never reach its own ties. */
static void
settle(sorting *state, tie group, bool may_go_on)
{
	uint32_t count = group.end - group.first;

	if (may_go_on && count > 1 && state->common[group.first] + count > group.depth)
	{
		HOST_GROW(state->todo, state->todo_count, state->todo_capacity);
		state->todo[state->todo_count++] = group;
		return;
	}
	for (uint32_t i = group.first + 1; i < group.end; i++)
		state->common[i] = group.depth;
}

static void
split(sorting *state, tie group)
{
	uint32_t count = group.end - group.first, *starts = state->starts + group.first;
	const uint32_t *distances = state->distances + group.depth;
	uint64_t *keys = state->keys;
	int bits = 32 - __builtin_clz(group.depth + MAX_KEY_LETTERS); /* for the highest letter */
	int letters = HOST_MIN(MAX_KEY_LETTERS, 64 / bits);

	for (uint32_t i = 0; i < count; host_tick(i++))
	{
		__builtin_prefetch(distances + starts[HOST_MIN(i + LOOK_AHEAD, count - 1)]);
		keys[i] = key_at(distances + starts[i], group.depth, letters, bits);
	}
	sort_tagged(keys, starts, count);
	for (uint32_t from = 0, to = 1; from < count; from = to++)
	{
		int read = ~keys[from] == 0 ? 0 : (63 - __builtin_ctzll(~keys[from])) / bits + 1;

		while (to < count && keys[to] == keys[from])
			to++;
		if (to < count)
			state->common[group.first + to] =
				group.depth + __builtin_clzll(keys[from] ^ keys[to]) / bits;
		settle(state, (tie){group.first + from, group.first + to, group.depth + read},
		       read == letters);
		host_tick(from);
	}
}

static bool
sort_strings(sorting *state)
{
	int64_t budget = (int64_t) state->count * BUDGET_KEYS_A_POINT;

	state->keys = HOST_NEW(uint64_t, state->count);
	state->common[0] = 0;
	settle(state, (tie){0, state->count, 0}, true);
	while (state->todo_count > 0 && budget >= 0)
	{
		tie group = state->todo[--state->todo_count];

		split(state, group);
		budget -= group.end - group.first;
		host_check_interrupts();
	}
	host_free(state->keys);
	host_free(state->todo);
	return state->todo_count == 0;
}

/* Until the second pass reaches a node, its `end` holds its depth. */
static void
make_nodes(const sorting *state, heap_node *nodes)
{
	uint32_t count = state->count;

	for (uint32_t i = 0, depth = 0; i < count; host_tick(i++))
	{
		uint32_t start = state->starts[i], above = HOST_MIN(depth, state->common[i]);

		depth = above + 1;
		nodes[i] =
			(heap_node){start, depth, i, cartesian_letter_at(state->distances, start, above)};
	}
	for (uint32_t i = count, next_common = 0; i-- > 0; host_tick(i))
	{
		uint32_t depth = nodes[i].end, end = i + 1;

		/* The nodes below that spell more of this string follow it directly. */
		if (next_common > depth)
			nodes[i].reach = HOST_MIN(nodes[i + 1].reach, i + next_common - depth);
		for (; end < count && state->common[end] >= depth; end = nodes[end].end)
			if (nodes[end].letter == HEAP_END)
				nodes[end].reach = i;
		nodes[i].end = end;
		next_common = state->common[i];
	}
}

bool
cartesian_sort(position_heap *heap, const uint32_t *distances, uint32_t length)
{
	sorting state = {
		.distances = distances,
		.starts = HOST_NEW(uint32_t, length),
		.common = HOST_NEW(uint32_t, length + 1),
	};
	bool sorted;

	for (uint32_t at = 0; at < length; host_tick(at++))
	{
		state.starts[state.count] = at;
		state.count += distances[at] != CARTESIAN_GAP;
	}
	sorted = sort_strings(&state);
	if (sorted)
	{
		*heap = (position_heap){HOST_NEW(heap_node, state.count), state.count};
		make_nodes(&state, heap->nodes);
	}
	host_free(state.starts);
	host_free(state.common);
	return sorted;
}
