/* Orders tied suffixes by reading on, a few points at a time and runs in one step. */
#include "core/base/bits.h"
#include "core/base/sort.h"
#include "core/tree/next_keys.h"
#include "core/tree/runs.h"
#include "core/tree/tree_private.h"

/*
 * Work is counted in rough nanoseconds. The budget starts small where most of the text is tied, and
 * each suffix that is settled adds somewhat less than linking it would cost. So long repeats fail
 * early, while many short ties can still be read to their ends.
 */
#define START_A_POINT 64
#define START_A_TIED_POINT 16
#define CREDIT_A_SUFFIX 192
#define ROUND_COST(depth) (12 + (depth) / 8)

/* How much more a patient goal may spend. */
#define PATIENCE 16

/* Smaller groups are not searched for a run, unless it is flat. */
#define LEAST_FOR_RUNS 16

/* Suffixes first to end - 1 of the tree, all alike for `depth` points. */
typedef struct tie
{
	uint32_t first;
	uint32_t end;
	uint32_t depth;
} tie;

typedef struct refiner
{
	suffix_tree *tree;
	packed_text text;
	tree_goal goal;
	int64_t budget, credit;
	run_reader runs;
	uint64_t *keys;
	size_t key_capacity;
	uint64_t *own_keys; /* for a group that outgrows the tree's spare half */
	tie *todo;
	size_t todo_count, todo_capacity;
} refiner;

/* Records how alike the suffixes are, and queues them if they may be more alike than that. */
static void
settle(refiner *state, tie group, bool may_go_on)
{
	if (may_go_on && group.depth < state->goal.max_depth &&
	    group.end - group.first >= state->goal.min_support)
	{
		HOST_GROW(state->todo, state->todo_count, state->todo_capacity);
		state->todo[state->todo_count++] = group;
		return;
	}
	for (uint32_t i = group.first + 1; i < group.end; i++)
		state->tree->common[i] = group.depth;
	state->budget += (group.end - group.first) * state->credit;
}

/* For how many points each of next_keys' keys is alike to the one before, with `depth` added. */
static void
depths_from_keys(uint32_t *common, const uint64_t *keys, uint32_t count, uint32_t depth, int bits)
{
	uint32_t inverse = 0x10000 / bits + 1;

	for (uint32_t i = 1; i < count; host_tick(i++))
	{
		uint64_t differing = keys[i] ^ keys[i - 1];

		/* Equal keys are alike as far as their last field that is not 0. */
		uint32_t alike = differing != 0 ? __builtin_clzll(differing)
		                 : keys[i] != 0 ? 63 - __builtin_ctzll(keys[i]) + bits
		                                : 0;

		common[i] = depth + (alike * inverse >> 16);
	}
}

static void
split_by_points(refiner *state, tie group)
{
	uint32_t count = group.end - group.first;
	uint32_t *starts = state->tree->starts + group.first;
	uint64_t *keys = state->keys;
	int bits = bits_needed(2 * ((uint64_t) group.depth + ROUND_POINTS) - 1);
	/* NOLINTNEXTLINE(*DivideZero*): a depth is at least SHAPE_POINTS. */
	int points = HOST_MIN(ROUND_POINTS, 32 / bits);
	uint64_t last_field = (((uint64_t) 1 << bits) - 1) << (64 - points * bits);
	uint32_t least = state->goal.min_support, left = count;
	uint32_t batch = 1 + (1 << 22) / group.depth;

	for (uint32_t at = 0; at < count; at += batch)
	{
		next_keys(&state->text, starts + at, HOST_MIN(batch, count - at), group.depth, points, bits,
		          keys + at);
		host_check_interrupts();
	}
	sort_tagged_groups(keys, starts, count, least);
	depths_from_keys(state->tree->common + group.first, keys, count, group.depth, bits);

	/* Most keys are in sets too small to go on with, and a branch for each would cost more. */
	for (uint32_t from = 0, to; from + least <= count; host_tick(from = to))
	{
		to = from + 1;
		if (keys[from] != keys[from + least - 1] || (keys[from] & last_field) == 0)
			continue;
		while (to < count && keys[to] == keys[from])
			to++;
		settle(state, (tie){group.first + from, group.first + to, group.depth + points}, true);
		left -= to - from;
	}
	state->budget += left * state->credit;
}

/* Whether `count` points from `at` each equal the one before. */
HOST_INLINE bool
stays_flat(const packed_text *text, size_t at, size_t count)
{
	const void *before = packed_address(text, at - 1), *from = packed_address(text, at);

	return (text->width == 2 ? memcmp(before, from, 2 * count) : memcmp(before, from, 4 * count)) ==
	       0;
}

static bool
all_stay_flat(const refiner *state, tie group)
{
	for (uint32_t i = group.first; i < group.end; i++)
		if (!stays_flat(&state->text, state->tree->starts[i] + group.depth, ROUND_POINTS))
			return false;
	return true;
}

static void
split_by_run(refiner *state, tie group, run_rule rule)
{
	uint32_t count = group.end - group.first;
	uint32_t *starts = state->tree->starts + group.first;
	uint64_t *keys = state->keys;
	uint32_t previous = 0;

	if (count >= LEAST_FOR_RUNS)
		sort_by_tag(keys, starts, count);
	runs_measure(&state->runs, rule, starts, count, group.depth, keys);
	if (state->budget < 0)
		return;
	sort_tagged_monotone(keys, starts, count);
	for (uint32_t from = 0, to = 1; from < count; from = to++)
	{
		uint64_t key = keys[from];
		uint32_t depth = runs_depth_of(key);

		while (to < count && keys[to] == key)
			to++;
		if (from > 0)
			state->tree->common[group.first + from] = HOST_MIN(previous, depth);
		settle(state, (tie){group.first + from, group.first + to, depth}, runs_goes_on(key));
		previous = depth;
		host_tick(from);
	}
}

static void
refine_group(refiner *state, tie whole)
{
	if (whole.end - whole.first > state->key_capacity)
	{
		host_free(state->own_keys);
		state->key_capacity = whole.end - whole.first;
		state->keys = state->own_keys = HOST_NEW(uint64_t, state->key_capacity);
	}
	settle(state, whole, true);
	while (state->todo_count > 0 && state->budget >= 0)
	{
		tie group = state->todo[--state->todo_count];
		uint32_t count = group.end - group.first;
		run_rule rule = {.period = 1};

		if (all_stay_flat(state, group) ||
		    (count >= LEAST_FOR_RUNS && runs_guess(&state->runs, state->tree->starts + group.first,
		                                           count, group.depth, &rule)))
			split_by_run(state, group, rule);
		else
		{
			state->budget -= (int64_t) count * ROUND_COST(group.depth);
			if (state->budget >= 0)
				split_by_points(state, group);
		}
	}
}

/*
 * Suffixes that begin with r + 1 equal points stand in the same order as they do without the first.
 * From the sorted `seeds`, whose run is SHAPE_POINTS long, this writes each longer run length in
 * turn, towards higher places (way = 1) or lower (-1). Returns the longest length written, and
 * leaves in *next the first unused place.
 */
static uint32_t
induce_flat_runs(const refiner *state, int64_t first_seed, int64_t *next, int way)
{
	uint32_t *starts = state->tree->starts;
	uint32_t *toward_seeds =
		state->tree->common + (way < 0); /* the depth on that side of a place */
	uint32_t length = SHAPE_POINTS - 1;

	for (int64_t from = first_seed; from != *next; length++)
	{
		int64_t level_end = *next;
		uint32_t common = length;

		for (; from != level_end; from += way)
		{
			uint32_t start = starts[from];

			if (*next != level_end)
				common = HOST_MIN(common, toward_seeds[from]);
			if (start > 0 && stays_flat(&state->text, start, 1))
			{
				starts[*next] = start - 1;
				toward_seeds[*next] = common + 1;
				*next += way;
				common = UINT32_MAX;
			}
			host_tick(from);
		}
	}
	return length;
}

/* The group that is flat throughout its key. It is large, but few suffixes in it need reading. */
static void
refine_flat_group(refiner *state, tie group)
{
	uint32_t *starts = state->tree->starts, *common = state->tree->common;
	uint32_t seeds = group.first, falling = 0, rising, longest_low, longest_high;
	int64_t low, high;

	for (uint32_t i = group.first; i < group.end; i++)
	{
		uint32_t start = starts[i];
		int32_t level = packed_at(&state->text, start);
		int32_t after = packed_at(&state->text, start + SHAPE_POINTS);

		if (after != level)
		{
			starts[i] = starts[seeds];
			starts[seeds++] = start;
			falling += after < level;
		}
		host_tick(i);
	}
	refine_group(state, (tie){group.first, seeds, SHAPE_POINTS});
	if (state->budget < 0)
		return;

	/* Too few seeds to be worth sorting must still be parted by direction. */
	for (uint32_t i = group.first, place = i;
	     seeds - group.first < state->goal.min_support && i < seeds; i++)
		if (packed_at(&state->text, starts[i] + SHAPE_POINTS) < packed_at(&state->text, starts[i]))
		{
			uint32_t start = starts[i];

			starts[i] = starts[place];
			starts[place++] = start;
		}

	rising = seeds - group.first - falling;
	low = group.first + falling;
	high = (int64_t) group.end - rising - 1;
	memmove(starts + high + 1, starts + low, rising * sizeof(*starts));
	if (rising > 1)
		memmove(common + high + 2, common + low + 1, (rising - 1) * sizeof(*common));
	longest_low = induce_flat_runs(state, group.first, &low, 1);
	longest_high = induce_flat_runs(state, (int64_t) group.end - 1, &high, -1);
	if (falling > 0 && rising > 0)
		common[low] = HOST_MIN(longest_low, longest_high);
	state->budget += (group.end - seeds) * state->credit;
}

/* The next tied groups that are large enough, from place *next on. Their points are prefetched. */
static size_t
find_ties(const refiner *state, uint32_t *next, tie *found)
{
	const suffix_tree *tree = state->tree;
	uint32_t fetched = 0;
	size_t count = 0;

	while (fetched < 2 * LOOK_AHEAD && *next + state->goal.min_support <= tree->count)
	{
		uint32_t first = *next, last = first + state->goal.min_support - 1;

		/* A group that large which began before `last` would hold that place too. */
		host_tick(first);
		if (tree->common[last] < SHAPE_POINTS)
		{
			*next = last;
			continue;
		}
		*next = tree_tie_end(tree, first);
		if (*next <= last)
			continue;
		found[count++] = (tie){first, *next, SHAPE_POINTS};
		for (uint32_t i = first; i < *next && i < first + LOOK_AHEAD; i++, fetched++)
			prefetch_window(state->text.codes, state->text.width, tree->starts[i], SHAPE_POINTS);
	}
	return count;
}

static int64_t
starting_budget(const suffix_tree *tree, uint32_t points)
{
	uint32_t tied = 0;

	for (uint32_t i = 0; i < tree->count; i++)
		tied += tree->common[i] >= SHAPE_POINTS;
	return (int64_t) (points - tied) * START_A_POINT + (int64_t) tied * START_A_TIED_POINT;
}

bool
tree_refine(suffix_tree *tree, const packed_text *text, tree_goal goal, tree_extent extent)
{
	int64_t patience = goal.patient ? PATIENCE : 1;
	refiner state = {.tree = tree, .text = *text, .goal = goal};
	tie groups[LOOK_AHEAD];
	uint32_t next = 0, credited = 0;
	size_t count;

	if (goal.max_depth <= SHAPE_POINTS)
		return true;
	state.key_capacity = tree->count / 2;
	state.keys = (uint64_t *) tree->common + (tree->count - state.key_capacity);
	state.credit = CREDIT_A_SUFFIX * patience;
	state.runs = (run_reader){.text = *text, .budget = &state.budget};
	state.budget =
		patience * starting_budget(tree, extent == TREE_PART ? tree->count : text->length);
	while (state.budget >= 0 && (count = find_ties(&state, &next, groups)) > 0)
	{
		host_check_interrupts();
		for (size_t i = 0; i < count && state.budget >= 0; i++)
		{
			state.budget += (int64_t) (groups[i].first - credited) * state.credit;
			credited = groups[i].end;
			if (extent != TREE_SPARSE &&
			    stays_flat(text, tree->starts[groups[i].first] + 1, SHAPE_POINTS - 1))
				refine_flat_group(&state, groups[i]);
			else
				refine_group(&state, groups[i]);
		}
	}
	host_free(state.own_keys);
	host_free(state.todo);
	return state.budget >= 0;
}
