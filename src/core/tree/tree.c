/* Builds the tree's top levels by sorting shape keys, and chooses how to break the ties. */
#include "core/base/simd.h"
#include "core/base/sort.h"
#include "core/tree/tree_ties.h"

#define TILE 2048

/* Keys are dealt out by their first points as they are made, so they are never held twice. */
#define DEAL_POINTS 6
#define DEAL_BITS 16
#define DEAL_MIN_LENGTH 65536

/* There are too many buckets for the processor to foresee where each goes on, so it is told. */
HOST_INLINE void
put_dealt(uint64_t *keys, uint32_t *starts, uint32_t place, uint64_t key, uint32_t start)
{
	keys[place] = key;
	starts[place] = start;
	__builtin_prefetch(keys + place + 8, 1);
	__builtin_prefetch(starts + place + 16, 1);
}

HOST_INLINE void
deal_keys(const rank_text *text, uint32_t points, int bits, uint32_t *next, uint64_t *keys,
          uint32_t *starts)
{
	for (uint32_t at = 0; at < text->length; at += TILE)
	{
		uint64_t tile[TILE];
		uint32_t count = HOST_MIN(TILE, text->length - at);

		shape_keys(text->ranks + at, count, points, tile);
		for (uint32_t i = 0; i < count; i++)
			if (text->ranks[at + i] != RANK_GAP)
			{
				uint32_t place = next[tile[i] >> (64 - bits)]++;

				if (keys != NULL)
					put_dealt(keys, starts, place, tile[i], at + i);
			}
		host_check_interrupts();
	}
}

/* The depths take over the first half of the keys' memory. */
static void
keys_to_depths(suffix_tree *tree, uint64_t *keys)
{
	uint64_t previous = 0;
	uint8_t points_in[64];

	for (int bits = 0; bits < 64; bits++)
		points_in[bits] = shape_points_in(bits);
	for (uint32_t i = 0, count = tree->count; i < count; host_tick(i++))
	{
		uint64_t key = keys[i], differing = key ^ previous;

		code_set(keys, 4, i,
		         differing != 0 ? points_in[__builtin_clzll(differing)] : shape_length(key));
		previous = key;
	}
	tree->common = (uint32_t *) keys;
	if (tree->count > 0)
		tree->common[0] = 0;
}

static void
trim_depths(suffix_tree *tree)
{
	tree->common = host_resize(tree->common, tree->count * sizeof(uint32_t));
}

static uint64_t *
sorted_keys(suffix_tree *tree, const rank_text *text, uint32_t points, uint32_t min_support)
{
	int bits = text->length < DEAL_MIN_LENGTH ? 2 : DEAL_BITS;
	uint32_t *next = HOST_NEW_ZERO(uint32_t, 1 << bits);
	uint32_t start = 0;
	uint64_t *keys;

	deal_keys(text, HOST_MIN(points, DEAL_POINTS), bits, next, NULL, NULL);
	tree->count = sort_counts_to_starts(next, 1 << bits);
	keys = HOST_NEW(uint64_t, tree->count);
	tree->starts = HOST_NEW(uint32_t, tree->count);
	deal_keys(text, points, bits, next, keys, tree->starts);
	for (uint32_t b = 0; b < 1U << bits; start = next[b++])
		sort_tagged_groups(keys + start, tree->starts + start, next[b] - start, min_support);
	host_free(next);
	return keys;
}

static void
sort_by_keys(suffix_tree *tree, const rank_text *text, uint32_t points, uint32_t min_support)
{
	keys_to_depths(tree, sorted_keys(tree, text, points, min_support));
}

uint64_t *
tree_begin(suffix_tree *tree, const rank_text *text)
{
	return sorted_keys(tree, text, SHAPE_POINTS, 2);
}

void
tree_build_top(suffix_tree *tree, const rank_text *text, uint32_t depth)
{
	sort_by_keys(tree, text, depth, 2);
	trim_depths(tree);
}

void
tree_build_for(suffix_tree *tree, const rank_text *text, tree_goal goal)
{
	packed_text packed = packed_of(text);
	bool is_done;

	host_expect((size_t) text->length * TREE_BYTES);
	sort_by_keys(tree, text, HOST_MIN(goal.max_depth, SHAPE_POINTS), goal.min_support);
	is_done = tree_refine(tree, &packed, goal, TREE_WHOLE);

	/* Suffix links run through small groups too, so those must be sorted after all. */
	if (!is_done && goal.min_support > 2)
	{
		tree_release(tree);
		sort_by_keys(tree, text, SHAPE_POINTS, 2);
	}
	trim_depths(tree);
	if (!is_done)
		tree_link(tree, text);
}

void
tree_build(suffix_tree *tree, const rank_text *text, uint32_t min_support)
{
	tree_build_for(tree, text, (tree_goal){.min_support = min_support, .max_depth = UINT32_MAX});
}

#define MASK_BITS 64

/* A bit for each key that is from `first` to first + span. */
HOST_INLINE void
mark_own_body(const uint64_t *keys, uint64_t first, uint64_t span, uint64_t *masks)
{
	for (size_t word = 0; word < TILE / MASK_BITS; word++)
	{
		uint64_t mask = 0;

		for (uint64_t i = 0; i < MASK_BITS; i++)
			mask |= (uint64_t) (keys[word * MASK_BITS + i] - first <= span) << i;
		masks[word] = mask;
	}
}

SIMD_VARIANTS(mark_own, (const uint64_t *keys, uint64_t first, uint64_t span, uint64_t *masks),
              (keys, first, span, masks))

static void
deal_part(const packed_text *text, const tree_part *part, uint32_t points, uint32_t *next,
          uint64_t *keys, uint32_t *starts)
{
	int shift = 64 - shape_bits(part->points);
	uint64_t first = part->first, tile[TILE] = {0}, masks[TILE / MASK_BITS];

	for (uint32_t at = 0; at < text->length; at += TILE)
	{
		uint32_t count = HOST_MIN(TILE, text->length - at);

		shape_keys_packed(text, at, count, points, tile);
		mark_own(tile, first << shift, ((part->end - first) << shift) - 1, masks);
		for (uint32_t word = 0; word * MASK_BITS < count; word++)
			for (uint64_t mask = masks[word]; mask != 0; mask &= mask - 1)
			{
				uint32_t i = word * MASK_BITS + __builtin_ctzll(mask), place;

				if (i >= count || (tile[i] == 0 && packed_at(text, at + i) == RANK_GAP))
					continue;
				place = next[(tile[i] >> shift) - first]++;
				put_dealt(keys, starts, place, tile[i], at + i);
			}
		host_check_interrupts();
	}
}

bool
tree_build_part(suffix_tree *tree, const packed_text *text, const tree_part *part, tree_goal goal)
{
	uint32_t buckets = part->end - part->first, *next = HOST_NEW(uint32_t, buckets), start = 0;
	uint64_t *keys;

	for (uint32_t b = 0; b < buckets; b++)
		next[b] = part->starts[part->first + b] - part->starts[part->first];
	tree->count = part->starts[part->end] - part->starts[part->first];
	keys = HOST_NEW(uint64_t, tree->count);
	tree->starts = HOST_NEW(uint32_t, tree->count);
	deal_part(text, part, HOST_MIN(goal.max_depth, SHAPE_POINTS), next, keys, tree->starts);
	for (uint32_t b = 0; b < buckets; start = next[b++])
		sort_tagged_groups(keys + start, tree->starts + start, next[b] - start, goal.min_support);
	host_free(next);
	keys_to_depths(tree, keys);
	trim_depths(tree);
	return tree_refine(tree, text, goal, TREE_PART);
}

/* Replaces the tree's order with that which the full tree gives to the same positions. */
static void
order_by_full_tree(suffix_tree *tree, const rank_text *text)
{
	uint8_t *chosen = HOST_NEW_ZERO(uint8_t, text->length / 8 + 1);
	uint32_t kept = 0, common = 0;
	suffix_tree full;

	for (uint32_t i = 0; i < tree->count; i++)
		chosen[tree->starts[i] / 8] |= 1 << (tree->starts[i] % 8);
	tree_build(&full, text, 2);
	for (uint32_t i = 0; i < full.count; i++)
	{
		common = HOST_MIN(common, full.common[i]);
		if (chosen[full.starts[i] / 8] >> (full.starts[i] % 8) & 1)
		{
			tree->starts[kept] = full.starts[i];
			tree->common[kept++] = common;
			common = UINT32_MAX;
		}
		host_tick(i);
	}
	tree_release(&full);
	host_free(chosen);
}

void
tree_complete(suffix_tree *tree, uint64_t *keys, const rank_text *text, bool is_sparse)
{
	packed_text packed = packed_of(text);

	keys_to_depths(tree, keys);
	if (tree_refine(tree, &packed, (tree_goal){.min_support = 2, .max_depth = UINT32_MAX},
	                is_sparse ? TREE_SPARSE : TREE_WHOLE))
		return;
	trim_depths(tree);
	if (is_sparse)
		order_by_full_tree(tree, text);
	else
		tree_link(tree, text);
}

void
tree_build_sparse(suffix_tree *tree, const rank_text *text, uint32_t *starts, uint32_t count)
{
	uint64_t *keys = HOST_NEW(uint64_t, count);

	shape_keys_at(text->ranks, starts, 1, count, keys);
	sort_tagged(keys, starts, count);
	*tree = (suffix_tree){.count = count, .starts = starts};
	tree_complete(tree, keys, text, true);
	trim_depths(tree);
}

void
tree_release(suffix_tree *tree)
{
	host_free(tree->starts);
	host_free(tree->common);
}
