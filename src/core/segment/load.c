/* A load's tree is built on its own places and those after it, to the row's end or its reach. */
#include "core/segment/load.h"
#include "core/base/sort.h"
#include "core/segment/key.h"
#include "core/tree/cartesian.h"
#include "core/tree/tree.h"

#define KEY_BATCH 8192

/* The merge has most of the memory that the trees took. */
#define MERGED_PAIRS_A_PLACE 4

/* From this stride on, making each entry's key by itself costs less than making every place's. */
#define LEAST_GATHERED_STRIDE 8

static void
list_starts(const load_sorter *sorter, suffix_tree *tree)
{
	const rank_text *text = &sorter->text;
	uint32_t stride = sorter->stride;

	tree->starts = HOST_NEW(uint32_t, text->length / stride + 1);
	for (uint32_t at = (stride - sorter->text_start % stride) % stride; at < text->length;
	     at += stride)
		if (text->ranks[at] != RANK_GAP)
			tree->starts[tree->count++] = at;
}

static void
pick_keys(const load_sorter *sorter, const suffix_tree *tree, uint64_t *keys)
{
	const rank_text *text = &sorter->text;
	code_run run = {.codes = text->ranks, .count = text->length, .width = sizeof(uint32_t)};

	for (uint32_t i = 0; i < tree->count; host_check_interrupts())
	{
		uint32_t start = tree->starts[i], count = HOST_MIN(KEY_TILE, text->length - start);
		uint32_t ranks[KEY_TILE + KEY_REACH];
		uint64_t tile[KEY_TILE];

		key_row(sorter->relation, &run, start, count, ranks, tile);
		for (; i < tree->count && tree->starts[i] - start < count; i++)
			keys[i] = tile[tree->starts[i] - start];
	}
}

/* All the suffixes of the stride, in order of key. */
static uint64_t *
sort_by_keys(const load_sorter *sorter, suffix_tree *tree)
{
	uint64_t *keys;

	if (sorter->relation == MATCH_ORDER && sorter->stride == 1)
		return tree_begin(tree, &sorter->text);
	list_starts(sorter, tree);
	keys = HOST_NEW(uint64_t, tree->count);
	if (sorter->stride >= LEAST_GATHERED_STRIDE)
		shape_keys_at(sorter->text.ranks, tree->starts, 1, tree->count, keys);
	else
		pick_keys(sorter, tree, keys);
	sort_tagged(keys, tree->starts, tree->count);
	return keys;
}

static void
sample(load_sorter *sorter, const uint64_t *keys, size_t count, size_t before)
{
	for (size_t i = -before % SEGMENT_FANOUT; i < count; i += SEGMENT_FANOUT)
		spool_append(&sorter->sampled, &keys[i], sizeof(*keys));
}

/* Ordering the ties will leave the keys where they are. */
static void
put_keys(load_sorter *sorter, const suffix_tree *tree, const uint64_t *keys)
{
	uint64_t own[KEY_BATCH];

	for (uint32_t at = 0; at < tree->count; host_check_interrupts())
	{
		size_t count = 0;

		for (; at < tree->count && count < KEY_BATCH; at++)
		{
			own[count] = keys[at];
			count += tree->starts[at] < sorter->load;
		}
		run_merge_add_keys(&sorter->runs, own, count);
	}
}

static void
sort_load(load_sorter *sorter, bool is_only)
{
	rank_text *text = &sorter->text;
	uint32_t passed = HOST_MIN(text->length, sorter->load), count = 0;
	suffix_tree tree = {0};
	uint64_t *keys;

	memset(text->ranks + text->length, RANK_GAP, RANK_TEXT_PADDING * sizeof(uint32_t));
	keys = sort_by_keys(sorter, &tree);
	if (is_only)
		sample(sorter, keys, tree.count, 0);
	else
		put_keys(sorter, &tree, keys);
	if (sorter->relation == MATCH_ORDER)
		tree_complete(&tree, keys, text, sorter->stride > 1);
	else
		cartesian_complete(tree.starts, keys, tree.count, text, key_points(MATCH_CARTESIAN));
	host_free(tree.common);
	for (uint32_t i = 0; i < tree.count; host_tick(i++))
		if (tree.starts[i] < passed)
			tree.starts[count++] = sorter->text_start + tree.starts[i];
	sorter->entries += count;
	if (is_only)
		sorter->only = tree.starts;
	else
	{
		run_merge_add_tags(&sorter->runs, tree.starts, count);
		host_free(tree.starts);
	}
	sorter->text_start += passed;
	text->length -= passed;
	memmove(text->ranks, text->ranks + passed, text->length * sizeof(uint32_t));
}

void
load_add_row(load_sorter *sorter, const code_run *row)
{
	rank_text *text = &sorter->text;
	uint32_t most = sorter->load + segment_reach(sorter->load);

	if ((uint64_t) text->length + row->count >= sorter->text_capacity &&
	    sorter->text_capacity < most)
	{
		sorter->text_capacity = HOST_MIN(2 * ((uint64_t) text->length + row->count + 1), most);
		text->ranks = host_resize(
			text->ranks, ((size_t) sorter->text_capacity + RANK_TEXT_PADDING) * sizeof(uint32_t));
	}
	for (uint32_t done = 0, taken; done < row->count; done += taken)
	{
		taken = HOST_MIN(row->count - done, most - text->length);
		code_widen(row->codes, row->width, done, taken, text->ranks + text->length);
		text->length += taken;
		if (text->length == most)
			sort_load(sorter, false);
	}
	text->ranks[text->length++] = RANK_GAP;
	while (text->length > sorter->load)
		sort_load(sorter, false);
}

void
load_finish(load_sorter *sorter)
{
	sort_load(sorter, sorter->text_start == 0);
	host_free(sorter->text.ranks);
}

void
load_drain(load_sorter *sorter, void (*put)(void *arg, const uint32_t *starts, size_t count),
           void *arg)
{
	run_merge *runs = &sorter->runs;

	if (sorter->only != NULL)
		put(arg, sorter->only, sorter->entries);
	else
	{
		run_merge_begin(runs, (size_t) sorter->load * MERGED_PAIRS_A_PLACE);
		for (size_t done = 0, count; (count = run_merge_next(runs)) > 0; done += count)
		{
			put(arg, runs->tags, count);
			sample(sorter, runs->keys, count, done);
		}
	}
	host_free(sorter->only);
	run_merge_release(runs);
}
