/*
 * Each part is sorted in memory if it can be. A part that is too large or has long repeats cannot,
 * and the suffixes of all such parts are linked together in a paged tree. On repeats that is kind
 * to the pages: neighbours in the text meet nodes that were made one after the other.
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
	state->met_repeats = !parts_build(state->plan, state->number, goal,
	                                  tree_space_create(state->plan->largest), &state->tree);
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
	tree_release(&state->tree);
	crew_report(state->crew, state->done += tree->count);
}

static uint64_t
key_of(const parts_plan *plan, uint64_t bucket)
{
	return bucket << (64 - shape_bits(plan->points));
}

/* By bucket, one more than its root; or 0 where it is sorted already. */
static void
add_roots(const sorter *state, linker *tree, uint32_t *roots)
{
	const parts_plan *plan = state->plan;

	for (uint32_t part = 0; part < plan->count; part++)
		for (uint32_t b = plan->bounds[part]; b < plan->bounds[part + 1]; b++)
			if (!state->is_sorted[part] && plan->bucket_starts[b + 1] > plan->bucket_starts[b])
				roots[b] =
					link_add_root(tree, shape_length(key_of(plan, b)), plan->bucket_starts[b]) + 1;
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
				shape_points_in(__builtin_clzll(key_of(plan, b ^ before)));
		before = b;
	}
}

void
filed_sort(parts_plan *plan, mining_crew *crew, paged_array *leaves, size_t room)
{
	sorter state = {.plan = plan, .crew = crew, .leaves = leaves};

	parts_divide(plan, room / PART_BYTES, 1);
	for (uint32_t number = 0; number < plan->count; number++)
		sort_part(&state, number, room);
	if (state.done < parts_suffixes(plan))
		link_unsorted(&state, room);
	join_buckets(plan, leaves);
}
