/*
 * Each part is sorted in memory, or split in files if it is too large. Neither works on long
 * repeats, and the suffixes of all parts that have those are linked together in a paged tree.
 */
#include "core/match/shape.h"
#include "core/mining/filed.h"
#include "core/tree/link.h"

#define TILE 2048

/* The tree's own, and as much again for its ties and the sort. */
#define PART_BYTES (2 * TREE_BYTES)

typedef struct sorter
{
	const parts_plan *plan;
	mining_crew *crew;
	paged_array *leaves;
	uint32_t done;
	bool is_sorted[PARTS_MOST];

	uint32_t number; /* of the part in hand */
	tree_space space;
	suffix_tree tree;
	bool met_repeats; /* in the part before */
} sorter;

static void
put_leaf(void *leaves, uint32_t place, uint32_t start, uint32_t common)
{
	*PAGED_WRITE(filed_leaf, leaves, place) = (filed_leaf){start, common};
}

static bool
build_part(void *arg)
{
	sorter *state = arg;
	tree_goal goal = state->plan->goal;

	/* After long repeats the next part is likely to have them too, so it gives up early. */
	goal.patient &= !state->met_repeats;
	state->met_repeats = !parts_build(state->plan, state->number, goal, state->space, &state->tree);
	return !state->met_repeats;
}

static void
sort_part(sorter *state, uint32_t number, size_t room)
{
	const suffix_tree *tree = &state->tree;
	uint32_t first = parts_start(state->plan, number);

	state->number = number;
	state->is_sorted[number] = host_attempt(room, build_part, state);
	if (!state->is_sorted[number])
		return;
	for (uint32_t i = 0; i < tree->count; host_tick(i++))
		put_leaf(state->leaves, first + i, tree->starts[i], tree->common[i]);
	crew_report(state->crew, state->done += tree->count);
}

static void
sort_fitting_parts(sorter *state, size_t most, size_t room)
{
	uint32_t largest = 0;

	for (uint32_t number = 0; number < state->plan->count; number++)
		if (parts_size(state->plan, number) <= most)
			largest = HOST_MAX(largest, parts_size(state->plan, number));
	state->space = tree_space_create(largest);
	for (uint32_t number = 0; number < state->plan->count; number++)
		if (parts_size(state->plan, number) <= most)
			sort_part(state, number, room - HOST_MIN(room, (size_t) largest * TREE_BYTES));
	tree_space_release(state->space);
}

/* Such a part has one bucket that is not empty. */
static void
split_large_part(sorter *state, uint32_t number, size_t room)
{
	const parts_plan *plan = state->plan;
	uint32_t bucket = plan->bounds[number];

	while (plan->bucket_starts[bucket + 1] == plan->bucket_starts[bucket])
		bucket++;
	state->is_sorted[number] = filed_split(plan, bucket, state->leaves, room);
	if (state->is_sorted[number])
		crew_report(state->crew, state->done += parts_size(plan, number));
}

/* By bucket, one more than its root; or 0 where it is sorted already. */
static void
add_roots(const sorter *state, linker *tree, uint32_t *roots)
{
	const parts_plan *plan = state->plan;

	for (uint32_t part = 0; part < plan->count; part++)
		for (uint32_t b = plan->bounds[part]; b < plan->bounds[part + 1]; b++)
		{
			uint32_t first = plan->bucket_starts[b], size = plan->bucket_starts[b + 1] - first;

			if (!state->is_sorted[part] && size > 0)
				roots[b] =
					link_add_root(tree, shape_length(parts_key_of(plan, b)), first, size) + 1;
		}
}

static void
insert_unsorted(sorter *state, linker *tree, const uint32_t *roots)
{
	const packed_text *text = &state->plan->text;
	int shift = 64 - shape_bits(state->plan->points);

	for (uint32_t at = 0; at < text->length; at += TILE)
	{
		uint32_t count = HOST_MIN(TILE, text->length - at);
		uint64_t keys[TILE];

		shape_keys_packed(text, at, count, state->plan->points, keys);
		for (uint32_t i = 0; i < count; i++)
			if (roots[keys[i] >> shift] != 0 && packed_at(text, at + i) != RANK_GAP)
			{
				link_insert(tree, roots[keys[i] >> shift] - 1, at + i);
				state->done++;
			}
		crew_report(state->crew, state->done);
		host_check_interrupts();
	}
}

static void
link_unsorted(sorter *state, size_t room)
{
	const parts_plan *plan = state->plan;
	const packed_text *text = &plan->text;
	uint32_t *roots, lowest;
	linker tree;

	if (text->width == sizeof(uint32_t) && packed_range(text, &lowest) > text->length)
		rank_text_make_dense(&(rank_text){text->codes, text->length}, text->codes, room);
	roots = HOST_NEW_ZERO(uint32_t, parts_buckets(plan));
	link_begin(&tree, text, plan->points, parts_suffixes(plan) - state->done,
	           room - HOST_MIN(room, parts_buckets(plan) * sizeof(uint32_t)));
	add_roots(state, &tree, roots);
	insert_unsorted(state, &tree, roots);
	host_free(roots);
	link_end(&tree, put_leaf, state->leaves);
}

/* The first leaf of a bucket parts from the leaf before where their keys do. */
static void
join_buckets(const parts_plan *plan, paged_array *leaves)
{
	for (uint32_t b = 0, before = 0; b < parts_buckets(plan); b++)
	{
		uint32_t first = plan->bucket_starts[b];

		if (plan->bucket_starts[b + 1] == first)
			continue;
		if (first > 0)
			PAGED_WRITE(filed_leaf, leaves, first)->common =
				shape_points_in(__builtin_clzll(parts_key_of(plan, b ^ before)));
		before = b;
	}
}

void
filed_sort(parts_plan *plan, mining_crew *crew, paged_array *leaves, size_t room)
{
	sorter state = {.plan = plan, .crew = crew, .leaves = leaves};
	size_t most = parts_divide(plan, room / PART_BYTES, 1);

	sort_fitting_parts(&state, most, room);
	for (uint32_t number = 0; number < plan->count; number++)
		if (parts_size(plan, number) > most)
			split_large_part(&state, number, room);
	if (state.done < parts_suffixes(plan))
		link_unsorted(&state, room);
	join_buckets(plan, leaves);
}
