/*
 * Short halves are compared by their shape keys. Long ones come from the tree, as in "Order-
 * Preserving Suffix Trees and Their Algorithmic Applications": a square whose halves are alike no
 * further parts at a node of that depth, and every other square is one of those shifted left.
 */
#include "core/tree/squares.h"
#include "core/base/simd.h"
#include "core/match/shape.h"

#define TILE 1024

void
squares_prepare(square_finder *finder, const rank_text *text, uint32_t min_half, uint32_t max_half)
{
	suffix_tree *tree = &finder->tree;

	*finder = (square_finder){.text = text,
	                          .min_half = HOST_MAX(min_half, 1),
	                          .max_half = HOST_MIN(max_half, text->length / 2)};
	min_half = HOST_MAX(min_half, SHAPE_POINTS);
	if (min_half > finder->max_half)
		return;
	tree_build(tree, text, 2);
	nodes_collect(&finder->list, tree, 2, min_half);
	finder->largest = nodes_largest_children(&finder->list);
	minima_create(&finder->minima, tree->common, tree->count);
	finder->leaf_of = HOST_NEW(uint32_t, text->length);
	for (uint32_t leaf = 0; leaf < tree->count; leaf++)
	{
		finder->leaf_of[tree->starts[leaf]] = leaf;
		host_tick(leaf);
	}
}

/* Bit h of halves[i] says that the windows of h points at i and i + h have one key, or gaps. */
HOST_INLINE void
compare_keys_body(const uint64_t *restrict keys, uint32_t count, uint32_t least, uint32_t most,
                  uint64_t *restrict halves)
{
	memset(halves, 0, count * sizeof(*halves));
	for (uint32_t half = least; half <= most; half++)
	{
		uint64_t mask = shape_mask(half);

		for (size_t i = 0; i < count; i++)
			halves[i] |= (uint64_t) (((keys[i] ^ keys[i + half]) & mask) == 0) << half;
	}
}

SIMD_VARIANTS(compare_keys,
              (const uint64_t *keys, uint32_t count, uint32_t least, uint32_t most,
               uint64_t *halves),
              (keys, count, least, most, halves))

static bool
each_short(const square_finder *finder, square_callback found, void *arg)
{
	const rank_text *text = finder->text;
	uint32_t most = HOST_MIN(finder->max_half, SHAPE_POINTS - 1);

	for (uint32_t at = 0; at < text->length && finder->min_half <= most; at += TILE)
	{
		uint64_t keys[TILE + SHAPE_POINTS], halves[TILE];
		uint32_t count = HOST_MIN(TILE, text->length - at);
		const uint32_t *ranks = text->ranks + at;

		shape_keys(ranks, count + most, most, keys);
		compare_keys(keys, count, finder->min_half, most, halves);
		for (uint32_t i = 0; i < count; i++)
			for (uint64_t left = halves[i]; left != 0; left &= left - 1)
			{
				uint32_t half = __builtin_ctzll(left);

				if (shape_length(keys[i]) >= half && ranks[i] != RANK_GAP &&
				    ranks[i + half] != RANK_GAP && !found(arg, at + i, 1, half))
					return false;
			}
		host_check_interrupts();
	}
	return true;
}

/* For how many points the stretches at `start` and start + half are alike. */
static uint32_t
alike_for(const square_finder *finder, uint32_t start, uint32_t half)
{
	uint32_t a, b;

	if (finder->text->ranks[start] == RANK_GAP || finder->text->ranks[start + half] == RANK_GAP)
		return 0;
	a = finder->leaf_of[start];
	b = finder->leaf_of[start + half];
	return minima_get(&finder->minima, HOST_MIN(a, b) + 1, HOST_MAX(a, b) + 1);
}

/*
 * How far left the square shifts before it meets another that is found by itself. Halves that are
 * alike for `step` more points vouch for that many starts, so long runs take few steps.
 */
static uint32_t
shift_left(const square_finder *finder, uint32_t start, uint32_t half)
{
	uint32_t shifted = 0;

	for (uint32_t step = 1, tries = 0; step > 0; host_tick(tries++))
		if (shifted + step <= start &&
		    alike_for(finder, start - shifted - step, half) >= half + step)
		{
			shifted += step;
			step *= 2;
		}
		else
			step /= 2;
	return shifted;
}

static bool
leaf_is_within(const square_finder *finder, uint32_t position, uint32_t first, uint32_t count)
{
	return finder->text->ranks[position] != RANK_GAP && finder->leaf_of[position] - first < count;
}

/* Every pair that parts at the node has a leaf outside its largest child; those are n log n. */
static bool
each_at_node(const square_finder *finder, uint32_t number, bool shift, square_callback found,
             void *arg)
{
	const tree_node *node = &finder->list.nodes[number];
	tree_node heavy = finder->largest[number] != NODE_NONE
	                      ? finder->list.nodes[finder->largest[number]]
	                      : (tree_node){.first_leaf = node->first_leaf, .support = 1};
	uint32_t half = node->depth;

	for (uint32_t light = 0; light < node->support - heavy.support; light++)
	{
		uint32_t leaf = node->first_leaf + light;
		uint32_t start, starts[2], count = 0;

		start = finder->tree.starts[leaf < heavy.first_leaf ? leaf : leaf + heavy.support];
		if (leaf_is_within(finder, start + half, node->first_leaf, node->support) &&
		    alike_for(finder, start, half) == half)
			starts[count++] = start;
		if (start >= half && leaf_is_within(finder, start - half, heavy.first_leaf, heavy.support))
			starts[count++] = start - half;
		for (uint32_t i = 0; i < count; i++)
		{
			uint32_t shifted = shift ? shift_left(finder, starts[i], half) : 0;

			if (!found(arg, starts[i] - shifted, shifted + 1, half))
				return false;
		}
		if (light % 1024 == 0)
			host_check_interrupts();
	}
	return true;
}

static void
each_square(const square_finder *finder, bool shift, square_callback found, void *arg)
{
	if (!each_short(finder, found, arg))
		return;
	for (uint32_t i = 0; i < finder->list.count; i++)
		if (finder->list.nodes[i].depth <= finder->max_half &&
		    !each_at_node(finder, i, shift, found, arg))
			return;
}

void
squares_each(const square_finder *finder, square_callback found, void *arg)
{
	each_square(finder, true, found, arg);
}

static bool
keep_example(void *arg, uint32_t start, uint32_t count, uint32_t half)
{
	uint32_t *examples = arg;

	(void) count;
	if (examples[half] == 0 || start < examples[half])
		examples[half] = start + 1;
	return true;
}

uint32_t *
squares_examples(const rank_text *text)
{
	square_finder finder;
	uint32_t *examples;

	squares_prepare(&finder, text, 1, UINT32_MAX);
	examples = HOST_NEW_ZERO(uint32_t, text->length / 2 + 1);
	each_square(&finder, false, keep_example, examples);
	return examples;
}
