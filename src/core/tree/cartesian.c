/* Orders tied Cartesian suffixes: by reading on while that is cheap, and else by suffix links. */
#include "core/tree/cartesian.h"
#include "core/base/bits.h"
#include "core/base/sort.h"
#include "core/tree/link.h"
#include "core/tree/next_keys.h"

/* Reading on may make this many keys for each suffix of the text. Linking costs several more. */
#define BUDGET_KEYS 2

/* A tied suffix mostly needs at least so many, so more ties than the budget allows go to links. */
#define KEYS_A_TIE 4

/* Places first to end - 1, whose suffixes are alike for `depth` points. */
typedef struct tie
{
	uint32_t first, end, depth;
} tie;

typedef struct tie_list
{
	tie *items;
	size_t count, capacity;
} tie_list;

/* A gap is lower than any point, and no suffix reaches back to one. */
static void
find_distances(rank_text *distances, const rank_text *text)
{
	rank_text_create(distances, text->length);
	for (uint32_t at = 0; at < text->length; host_tick(at++))
	{
		uint32_t back = 1;

		while (text->ranks[at] != RANK_GAP && back <= at &&
		       text->ranks[at - back] > text->ranks[at])
			back += distances->ranks[at - back];
		distances->ranks[at] = text->ranks[at] != RANK_GAP ? back : RANK_GAP;
	}
}

static void
add_tie(tie_list *todo, tie group)
{
	HOST_GROW(todo->items, todo->count, todo->capacity);
	todo->items[todo->count++] = group;
}

static void
split(tie_list *todo, tie group, const uint32_t *distances, uint32_t *starts, uint64_t *keys)
{
	int bits = bits_needed((uint64_t) group.depth + RANK_TEXT_PADDING), letters = 64 / bits;

	for (uint32_t i = group.first; i < group.end; host_tick(i++))
	{
		uint32_t letter = 1;

		__builtin_prefetch(distances + starts[HOST_MIN(i + LOOK_AHEAD, group.end - 1)] +
		                   group.depth);
		keys[i] = 0;
		for (int j = 0; j < letters; j++)
		{
			letter = letter != RANK_GAP ? cartesian_letter(distances, starts[i], group.depth + j)
			                            : RANK_GAP;
			keys[i] = keys[i] << bits | letter;
		}
	}
	sort_tagged(keys + group.first, starts + group.first, group.end - group.first);
	for (uint32_t from = group.first, to = from + 1; from < group.end; host_tick(from = to++))
	{
		while (to < group.end && keys[to] == keys[from])
			to++;
		if (to - from > 1 && keys[from] << (64 - bits) != 0)
			add_tie(todo, (tie){from, to, group.depth + letters});
	}
}

static bool
any_ends(tie group, const uint32_t *ranks, const uint32_t *starts)
{
	for (uint32_t i = group.first; i < group.end; host_tick(i++))
		for (uint32_t depth = 1; depth < group.depth; depth++)
			if (ranks[starts[i] + depth] == RANK_GAP)
				return true;
	return false;
}

/* Returns false once the budget is spent. */
static bool
read_on(const rank_text *distances, uint32_t *starts, uint64_t *keys, uint32_t count,
        uint32_t alike)
{
	int64_t budget = (int64_t) count * BUDGET_KEYS;
	tie_list todo = {0};

	for (uint32_t first = 0, end = 1; first < count && budget >= 0; host_tick(first = end++))
	{
		tie group;

		while (end < count && keys[end] == keys[first])
			end++;
		if (end - first == 1)
			continue;
		group = (tie){first, end, alike};
		add_tie(&todo, (tie){first, end, any_ends(group, distances->ranks, starts) ? 1 : alike});
		while (todo.count > 0 && budget >= 0)
		{
			group = todo.items[--todo.count];
			split(&todo, group, distances->ranks, starts, keys);
			budget -= group.end - group.first;
			host_check_interrupts();
		}
	}
	host_free(todo.items);
	return budget >= 0;
}

static void
put_leaf(void *starts, uint32_t place, uint32_t start, uint32_t common)
{
	(void) common;
	((uint32_t *) starts)[place] = start;
}

static void
link_all(const rank_text *distances, uint32_t *starts)
{
	linker state;
	uint32_t root;

	link_begin_cartesian(&state, distances, 1);
	root = link_add_root(&state, 1, 0, distances->length);
	for (uint32_t start = 0; start < distances->length; host_tick(start++))
		if (distances->ranks[start] != RANK_GAP)
			link_insert(&state, root, start);
	link_end(&state, put_leaf, starts);
}

void
cartesian_complete(uint32_t *starts, uint64_t *keys, uint32_t count, const rank_text *text,
                   uint32_t alike)
{
	rank_text distances = {0};
	uint64_t tied = 0;
	bool is_done;

	for (uint32_t i = 1; i < count; host_tick(i++))
		tied += keys[i] == keys[i - 1];
	if (tied > 0)
		find_distances(&distances, text);
	is_done = tied == 0 || (tied * KEYS_A_TIE <= (uint64_t) count * BUDGET_KEYS &&
	                        read_on(&distances, starts, keys, count, alike));
	host_free(keys);
	if (!is_done)
		link_all(&distances, starts);
	host_free(distances.ranks);
}
