/* Finds the nodes in one pass over the depths, with a stack of those still open. */
#include "core/nodes.h"

static void
adopt(tree_node *parent, const tree_node *child)
{
	bool heavier = child->support > parent->heavy_support;

	parent->start = HOST_MIN(parent->start, child->start);
	parent->heavy_first = heavier ? child->first_leaf : parent->heavy_first;
	parent->heavy_support = heavier ? child->support : parent->heavy_support;
}

/* Backwards, each node's parent is the one before it or an ancestor of that. */
static void
link_parents(node_list *list)
{
	uint32_t above = NODE_NONE;

	for (uint32_t i = list->count; i-- > 0;)
	{
		while (above != NODE_NONE && list->nodes[above].first_leaf > list->nodes[i].first_leaf)
			above = list->nodes[above].parent;
		list->nodes[i].parent = above;
		above = i;
		host_tick(i);
	}
}

void
nodes_collect(node_list *list, const suffix_tree *tree, uint32_t min_support, uint32_t min_depth)
{
	size_t capacity = 0, top = 0, open_capacity = 64;
	tree_node *open = HOST_NEW(tree_node, open_capacity);

	*list = (node_list){0};
	open[0] = (tree_node){0};
	for (uint32_t leaf = 0; leaf < tree->count; leaf++)
	{
		tree_node child = {.first_leaf = leaf, .support = 1, .start = tree->starts[leaf]};
		uint32_t depth = leaf + 1 < tree->count ? tree->common[leaf + 1] : 0;

		depth = depth < min_depth ? 0 : depth;
		for (; open[top].depth > depth; top--)
		{
			adopt(&open[top], &child);
			child = open[top];
			child.support = leaf + 1 - child.first_leaf;
			if (child.support >= min_support)
			{
				HOST_GROW(list->nodes, list->count, capacity);
				list->nodes[list->count++] = child;
			}
			host_tick(top);
		}
		if (open[top].depth < depth)
		{
			top++;
			HOST_GROW(open, top, open_capacity);
			open[top] =
				(tree_node){.first_leaf = child.first_leaf, .depth = depth, .start = child.start};
		}
		adopt(&open[top], &child);
		host_tick(leaf);
	}
	host_free(open);
	list->nodes = host_resize(list->nodes, list->count * sizeof(tree_node));
	link_parents(list);
}
