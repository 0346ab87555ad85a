/*
 * Sorts a bucket that is too large for memory, as the one of rising points is in a counter. It is
 * split as refiner.c would split it, but with a sort in files, until its ties fit in memory.
 */
#include "core/base/run_sort.h"
#include "core/mining/filed.h"
#include "core/tree/next_keys.h"
#include "core/tree/refiner.h"

#define TILE 2048

/* Of a suffix in memory: its leaf, its key, and its share of the sort's copy and the ties to do. */
#define HELD_BYTES 40

/* In the refiner's units, for each suffix. So two splits may go by with nothing settled. */
#define SPLIT_COST 64
#define START_BUDGET (3 * SPLIT_COST)

/* A sort key has the start below these, so that a tie stays in the order of the text. */
#define START_BITS 31

typedef struct splitter
{
	refiner reader;
	paged_array *leaves;
	suffix_tree held;
	uint32_t most_held;
	run_sort sort;
	tie *todo; /* those too large to hold */
	size_t todo_count, todo_capacity;
} splitter;

/* How the keys of one split are made. */
typedef struct split_rule
{
	bool is_run;
	run_rule run;
	next_layout layout;
} split_rule;

static void
read_starts(splitter *state, uint32_t first, uint32_t count, uint32_t *starts)
{
	for (uint32_t i = 0; i < count; host_tick(i++))
		starts[i] = PAGED_READ(filed_leaf, state->leaves, first + i)->start;
}

/* Its leaves have their starts, and `common` as far as that is known. */
static void
settle(splitter *state, tie group, bool may_go_on)
{
	suffix_tree *held = &state->held;
	uint32_t count = group.end - group.first;

	if (!may_go_on || !refiner_wants(&state->reader, group))
		state->reader.budget += count * state->reader.credit;
	else if (count > state->most_held)
	{
		HOST_GROW(state->todo, state->todo_count, state->todo_capacity);
		state->todo[state->todo_count++] = group;
	}
	else
	{
		read_starts(state, group.first, count, held->starts);
		held->common[0] = PAGED_READ(filed_leaf, state->leaves, group.first)->common;
		refiner_sort(&state->reader, (tie){0, count, group.depth});
		for (uint32_t i = 0; i < count && state->reader.budget >= 0; host_tick(i++))
			*PAGED_WRITE(filed_leaf, state->leaves, group.first + i) =
				(filed_leaf){held->starts[i], held->common[i]};
	}
}

/* From a sample in the tie's middle. */
static split_rule
choose_rule(splitter *state, tie group)
{
	uint32_t count = HOST_MIN(TILE, group.end - group.first), starts[TILE];
	split_rule rule = {.layout = next_keys_layout(group.depth)};

	read_starts(state, group.first + (group.end - group.first - count) / 2, count, starts);
	rule.is_run = refiner_finds_run(&state->reader, starts, count, group.depth, &rule.run);
	return rule;
}

static void
add_keys(splitter *state, tie group, split_rule rule)
{
	uint32_t starts[TILE];
	uint64_t keys[TILE];

	for (uint32_t at = group.first, count; at < group.end && state->reader.budget >= 0; at += count)
	{
		count = HOST_MIN(TILE, group.end - at);
		read_starts(state, at, count, starts);
		if (rule.is_run)
			runs_measure(&state->reader.runs, rule.run, starts, count, group.depth, keys);
		else
			next_keys(&state->reader.text, starts, count, rule.layout, keys);
		for (uint32_t i = 0; i < count && state->reader.budget >= 0; host_tick(i++))
			run_sort_add(&state->sort, keys[i] << (rule.is_run ? START_BITS : 0) | starts[i],
			             starts[i]);
	}
}

/* The key that next_keys or runs_measure gave. */
HOST_INLINE uint64_t
own_key(const split_rule *rule, uint64_t sort_key)
{
	return sort_key >> START_BITS << (rule->is_run ? 0 : START_BITS);
}

HOST_INLINE uint32_t
common_of(const split_rule *rule, uint64_t one, uint64_t other)
{
	return rule->is_run ? HOST_MIN(runs_depth_of(one), runs_depth_of(other))
	                    : next_keys_common(rule->layout, one, other);
}

static void
settle_key(splitter *state, const split_rule *rule, uint64_t key, uint32_t first, uint32_t end)
{
	settle(state, (tie){first, end, common_of(rule, key, key)},
	       rule->is_run ? runs_goes_on(key) : next_keys_go_on(rule->layout, key));
}

/* Writes the sorted suffixes over the tie's leaves, and settles those with each key. */
static void
take_sorted(splitter *state, tie group, split_rule rule)
{
	uint32_t place = group.first, same_from = place;
	uint64_t previous = 0;

	for (size_t count; state->reader.budget >= 0 && (count = run_sort_next(&state->sort)) > 0;)
		for (size_t i = 0; i < count && state->reader.budget >= 0; i++, host_tick(place++))
		{
			uint64_t key = own_key(&rule, state->sort.keys[i]);
			filed_leaf *leaf = PAGED_WRITE(filed_leaf, state->leaves, place);

			leaf->start = state->sort.tags[i];
			if (place > group.first)
				leaf->common = common_of(&rule, previous, key);
			if (place > group.first && key != previous)
			{
				settle_key(state, &rule, previous, same_from, place);
				same_from = place;
			}
			previous = key;
		}
	if (state->reader.budget >= 0)
		settle_key(state, &rule, previous, same_from, place);
}

static void
split(splitter *state, tie group)
{
	split_rule rule = choose_rule(state, group);

	state->reader.budget -= (int64_t) (group.end - group.first) *
	                        (SPLIT_COST + (rule.is_run ? 0 : REFINER_ROUND_COST(group.depth)));
	add_keys(state, group, rule);
	if (state->reader.budget >= 0)
	{
		/* Sorting the runs may take all the room, and merging them takes half. */
		run_sort_finish(&state->sort);
		state->held = (suffix_tree){.starts = HOST_NEW(uint32_t, state->most_held),
		                            .common = HOST_NEW(uint32_t, state->most_held)};
		take_sorted(state, group, rule);
		tree_release(&state->held);
	}
	run_sort_release(&state->sort);
	refiner_release(&state->reader);
}

/* Writes the bucket's leaves in the order of the text. */
static void
list_leaves(const parts_plan *plan, uint32_t bucket, tie whole, paged_array *leaves)
{
	const packed_text *text = &plan->text;
	int shift = 64 - shape_bits(plan->points);

	for (uint32_t at = 0, place = whole.first; at < text->length; at += TILE)
	{
		uint32_t count = HOST_MIN(TILE, text->length - at);
		uint64_t keys[TILE];

		shape_keys_packed(text, at, count, plan->points, keys);
		for (uint32_t i = 0; i < count; i++)
			if (keys[i] >> shift == bucket && packed_at(text, at + i) != RANK_GAP)
			{
				*PAGED_WRITE(filed_leaf, leaves, place) =
					(filed_leaf){at + i, place > whole.first ? whole.depth : 0};
				place++;
			}
		host_check_interrupts();
	}
}

bool
filed_split(const parts_plan *plan, uint32_t bucket, paged_array *leaves, size_t room)
{
	tie whole = {plan->bucket_starts[bucket], plan->bucket_starts[bucket + 1],
	             shape_length(parts_key_of(plan, bucket))};
	splitter state = {.leaves = leaves,
	                  .most_held = HOST_MIN(room / 2 / HELD_BYTES, whole.end - whole.first),
	                  .sort.run_length = HOST_MAX(room / 8 * 3 / RUN_PAIR_BYTES, TILE)};

	refiner_begin(&state.reader, &state.held, &plan->text, plan->goal, 0);
	state.reader.budget = (int64_t) (whole.end - whole.first) * START_BUDGET;
	list_leaves(plan, bucket, whole, leaves);
	if (whole.depth == plan->points && refiner_wants(&state.reader, whole))
		split(&state, whole);
	while (state.todo_count > 0 && state.reader.budget >= 0)
		split(&state, state.todo[--state.todo_count]);
	host_free(state.todo);
	return state.reader.budget >= 0;
}
