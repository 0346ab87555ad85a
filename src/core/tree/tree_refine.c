/*
 * Finds a tree's tied groups, and has each sorted. The flat one mostly follows from a few of its
 * own.
 */
#include "core/tree/next_keys.h"
#include "core/tree/refiner.h"
#include "core/tree/tree_private.h"

/* The budget starts small where most of the text is tied, so that long repeats fail early. */
#define START_A_POINT 64
#define START_A_TIED_POINT 16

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
			if (start > 0 && packed_stays_flat(&state->text, start, 1))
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
	refiner_sort(state, (tie){group.first, seeds, SHAPE_POINTS});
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
	refiner state;
	tie groups[LOOK_AHEAD];
	uint32_t next = 0, credited = 0;
	size_t count;

	if (goal.max_depth <= SHAPE_POINTS)
		return true;
	refiner_begin(&state, tree, text, goal,
	              starting_budget(tree, extent == TREE_PART ? tree->count : text->length));
	state.key_capacity = tree->count / 2;
	state.keys = (uint64_t *) tree->common + (tree->count - state.key_capacity);
	while (state.budget >= 0 && (count = find_ties(&state, &next, groups)) > 0)
	{
		host_check_interrupts();
		for (size_t i = 0; i < count && state.budget >= 0; i++)
		{
			state.budget += (int64_t) (groups[i].first - credited) * state.credit;
			credited = groups[i].end;
			if (extent != TREE_SPARSE &&
			    packed_stays_flat(text, tree->starts[groups[i].first] + 1, SHAPE_POINTS - 1))
				refine_flat_group(&state, groups[i]);
			else
				refiner_sort(&state, groups[i]);
		}
	}
	refiner_release(&state);
	return state.budget >= 0;
}
