/* Puts the steps of building a tree together, and chooses how to break the ties. */
#include "core/base/sort.h"
#include "core/tree/tree_private.h"

static const tree_goal every_node = {.min_support = 2, .max_depth = UINT32_MAX};

tree_space
tree_space_create(uint32_t suffixes)
{
	return (tree_space){HOST_NEW(uint64_t, suffixes), HOST_NEW(uint32_t, suffixes)};
}

void
tree_space_release(tree_space space)
{
	host_free(space.keys);
	host_free(space.starts);
}

static void
trim_depths(suffix_tree *tree)
{
	tree->common = host_resize(tree->common, tree->count * sizeof(uint32_t));
}

static void
sort_by_keys(suffix_tree *tree, const packed_text *text, tree_goal goal)
{
	tree_keys_to_depths(tree, tree_sort_whole(tree, text, goal));
}

uint64_t *
tree_begin(suffix_tree *tree, const rank_text *text)
{
	packed_text packed = packed_of(text);

	return tree_sort_whole(tree, &packed, every_node);
}

void
tree_build_top(suffix_tree *tree, const rank_text *text, uint32_t depth)
{
	packed_text packed = packed_of(text);

	sort_by_keys(tree, &packed, (tree_goal){.min_support = 2, .max_depth = depth});
	trim_depths(tree);
}

void
tree_build_for(suffix_tree *tree, const packed_text *text, tree_goal goal)
{
	bool is_done;

	host_expect((size_t) text->length * TREE_BYTES);
	sort_by_keys(tree, text, goal);
	is_done = tree_refine(tree, text, goal, TREE_WHOLE);

	/* Suffix links run through small groups too, so those must be sorted after all. */
	if (!is_done && goal.min_support > 2)
	{
		tree_release(tree);
		sort_by_keys(tree, text, every_node);
	}
	trim_depths(tree);
	if (!is_done)
		tree_link(tree, text);
}

void
tree_build(suffix_tree *tree, const rank_text *text, uint32_t min_support)
{
	packed_text packed = packed_of(text);

	tree_build_for(tree, &packed, (tree_goal){.min_support = min_support, .max_depth = UINT32_MAX});
}

bool
tree_build_part(suffix_tree *tree, tree_space space, const packed_text *text, const tree_part *part,
                tree_goal goal)
{
	tree_sort_part(tree, space, text, part, goal);
	tree_keys_to_depths(tree, space.keys);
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

	tree_keys_to_depths(tree, keys);
	if (tree_refine(tree, &packed, every_node, is_sparse ? TREE_SPARSE : TREE_WHOLE))
		return;
	trim_depths(tree);
	if (is_sparse)
		order_by_full_tree(tree, text);
	else
		tree_link(tree, &packed);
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
