/* Splits a tie into smaller ones, until none is left that the goal needs. */
#include "core/tree/refiner.h"
#include "core/base/sort.h"
#include "core/tree/next_keys.h"

#define CREDIT_A_SUFFIX 192

/* How much more a patient goal may spend. */
#define PATIENCE 16

/* Smaller groups are not searched for a run, unless it is flat. */
#define LEAST_FOR_RUNS 16

void
refiner_begin(refiner *state, suffix_tree *tree, const packed_text *text, tree_goal goal,
              int64_t budget)
{
	int64_t patience = goal.patient ? PATIENCE : 1;

	*state = (refiner){.tree = tree,
	                   .text = *text,
	                   .goal = goal,
	                   .budget = budget * patience,
	                   .credit = CREDIT_A_SUFFIX * patience,
	                   .runs = {.text = *text, .budget = &state->budget}};
}

void
refiner_release(refiner *state)
{
	host_free(state->own_keys);
	host_free(state->todo);
	state->keys = state->own_keys = NULL;
	state->todo = NULL;
	state->key_capacity = state->todo_count = state->todo_capacity = 0;
}

/* Records how alike the suffixes are, and queues them if they may be more alike than that. */
static void
settle(refiner *state, tie group, bool may_go_on)
{
	if (may_go_on && refiner_wants(state, group))
	{
		HOST_GROW(state->todo, state->todo_count, state->todo_capacity);
		state->todo[state->todo_count++] = group;
		return;
	}
	for (uint32_t i = group.first + 1; i < group.end; i++)
		state->tree->common[i] = group.depth;
	state->budget += (group.end - group.first) * state->credit;
}

static void
split_by_points(refiner *state, tie group)
{
	uint32_t count = group.end - group.first;
	uint32_t *starts = state->tree->starts + group.first;
	uint64_t *keys = state->keys;
	uint32_t *common = state->tree->common + group.first;
	uint32_t least = state->goal.min_support, left = count;
	next_layout layout = next_keys_layout(group.depth);

	next_keys(&state->text, starts, count, layout, keys);
	sort_tagged_groups(keys, starts, count, least);
	for (uint32_t i = 1; i < count; host_tick(i++))
		common[i] = next_keys_common(layout, keys[i - 1], keys[i]);

	/* Most keys are in sets too small to go on with, and a branch for each would cost more. */
	for (uint32_t from = 0, to; from + least <= count; host_tick(from = to))
	{
		to = from + 1;
		if (keys[from] != keys[from + least - 1] || !next_keys_go_on(layout, keys[from]))
			continue;
		while (to < count && keys[to] == keys[from])
			to++;
		settle(state, (tie){group.first + from, group.first + to, group.depth + layout.points},
		       true);
		left -= to - from;
	}
	state->budget += left * state->credit;
}

bool
refiner_finds_run(refiner *state, const uint32_t *starts, uint32_t count, uint32_t depth,
                  run_rule *rule)
{
	uint32_t flat = 0;

	while (flat < count && packed_stays_flat(&state->text, starts[flat] + depth, ROUND_POINTS))
		host_tick(flat++);
	*rule = (run_rule){.period = 1};
	return flat == count ||
	       (count >= LEAST_FOR_RUNS && runs_guess(&state->runs, starts, count, depth, rule));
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

void
refiner_sort(refiner *state, tie whole)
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
		run_rule rule;

		if (refiner_finds_run(state, state->tree->starts + group.first, count, group.depth, &rule))
			split_by_run(state, group, rule);
		else
		{
			state->budget -= (int64_t) count * REFINER_ROUND_COST(group.depth);
			if (state->budget >= 0)
				split_by_points(state, group);
		}
	}
}
