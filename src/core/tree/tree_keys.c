/* Builds the tree's top levels by sorting shape keys. */
#include "core/base/simd.h"
#include "core/base/sort.h"
#include "core/tree/tree_private.h"

#define TILE 2048
#define MASK_BITS 64

/* Keys are dealt out by their first points as they are made, so they are never held twice. */
#define DEAL_POINTS 6
#define DEAL_MIN_LENGTH 65536

/* A bit for each key that is from `first` to first + span. */
HOST_INLINE void
mark_own_body(const uint64_t *keys, uint32_t count, uint64_t first, uint64_t span, uint64_t *masks)
{
	for (size_t word = 0; word * MASK_BITS < count; word++)
	{
		uint64_t mask = 0;

		for (uint64_t i = 0; i < MASK_BITS; i++)
			mask |= (uint64_t) (keys[word * MASK_BITS + i] - first <= span) << i;
		masks[word] = mask;
	}
	if (count % MASK_BITS != 0)
		masks[count / MASK_BITS] &= ((uint64_t) 1 << count % MASK_BITS) - 1;
}

SIMD_VARIANTS(mark_own,
              (const uint64_t *keys, uint32_t count, uint64_t first, uint64_t span,
               uint64_t *masks),
              (keys, count, first, span, masks))

HOST_INLINE bool
is_gap(const packed_text *text, uint32_t position, uint64_t key)
{
	return key == 0 && packed_at(text, position) == RANK_GAP;
}

static void
deal_part(const packed_text *text, const tree_part *part, uint32_t points, uint32_t *next,
          tree_space space)
{
	int shift = 64 - shape_bits(part->points);
	uint64_t first = part->first, tile[TILE] = {0}, masks[TILE / MASK_BITS];

	for (uint32_t at = 0; at < text->length; at += TILE)
	{
		uint32_t count = HOST_MIN(TILE, text->length - at);

		shape_keys_packed(text, at, count, points, tile);
		mark_own(tile, count, first << shift, ((part->end - first) << shift) - 1, masks);
		for (uint32_t word = 0; word * MASK_BITS < count; word++)
			for (uint64_t mask = masks[word]; mask != 0; mask &= mask - 1)
			{
				uint32_t i = word * MASK_BITS + __builtin_ctzll(mask), place;

				if (is_gap(text, at + i, tile[i]))
					continue;
				place = next[(tile[i] >> shift) - first]++;
				space.keys[place] = tile[i];
				space.starts[place] = at + i;

				/* The buckets are too many for the processor to foresee where each goes on. */
				__builtin_prefetch(space.keys + place + 8, 1);
				__builtin_prefetch(space.starts + place + 16, 1);
			}
		host_check_interrupts();
	}
}

void
tree_sort_part(suffix_tree *tree, tree_space space, const packed_text *text, const tree_part *part,
               tree_goal goal)
{
	uint32_t buckets = part->end - part->first, *next = HOST_NEW(uint32_t, buckets);

	for (uint32_t b = 0; b < buckets; b++)
		next[b] = part->starts[part->first + b] - part->starts[part->first];
	tree->count = part->starts[part->end] - part->starts[part->first];
	tree->starts = space.starts;
	deal_part(text, part, HOST_MIN(goal.max_depth, SHAPE_POINTS), next, space);
	for (uint32_t b = 0, start = 0; b < buckets; start = next[b++])
		if (next[b] > start)
			sort_tagged_groups(space.keys + start, space.starts + start, next[b] - start,
			                   goal.min_support);
	host_free(next);
}

uint64_t *
tree_sort_whole(suffix_tree *tree, const packed_text *text, tree_goal goal)
{
	uint32_t points = text->length < DEAL_MIN_LENGTH ? 2 : DEAL_POINTS;
	uint32_t buckets = 1U << shape_bits(points), *starts = HOST_NEW_ZERO(uint32_t, buckets + 1);
	int shift = 64 - shape_bits(points);
	tree_space space;

	for (uint32_t at = 0; at < text->length; at += TILE)
	{
		uint32_t count = HOST_MIN(TILE, text->length - at);
		uint64_t tile[TILE];

		shape_keys_packed(text, at, count, HOST_MIN(goal.max_depth, points), tile);
		for (uint32_t i = 0; i < count; i++)
			if (!is_gap(text, at + i, tile[i]))
				starts[tile[i] >> shift]++;
		host_check_interrupts();
	}
	space = tree_space_create(sort_counts_to_starts(starts, buckets + 1));
	tree_sort_part(tree, space, text, &(tree_part){points, 0, buckets, starts}, goal);
	host_free(starts);
	return space.keys;
}

void
tree_keys_to_depths(suffix_tree *tree, uint64_t *keys)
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
