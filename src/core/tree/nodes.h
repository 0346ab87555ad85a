/* The branching nodes of a suffix tree, made explicit where they are large and deep enough. */
#ifndef OPST_NODES_H
#define OPST_NODES_H

#include "core/tree/tree.h"

#define NODE_NONE UINT32_MAX

typedef struct tree_node
{
	uint32_t first_leaf; /* its leaves are a range of the tree */
	uint32_t support;    /* how many they are */
	uint32_t depth;
	uint32_t start; /* the least start among them */
} tree_node;

/* Children come before their parent, and from left to right. */
typedef struct node_list
{
	tree_node *nodes;
	uint32_t count;
} node_list;

/* `min_support` is at least 2 and `min_depth` at least 1. */
extern void nodes_collect(node_list *list, const suffix_tree *tree, uint32_t min_support,
                          uint32_t min_depth);

/* Each node's parent, or NODE_NONE where that was left out, in a new array. */
extern uint32_t *nodes_parents(const node_list *list);

/* The same for its largest child, where NODE_NONE means that none is listed. */
extern uint32_t *nodes_largest_children(const node_list *list);

/* Gives the listed nodes above each of a falling sequence of leaves. Zero it to begin. */
typedef struct node_path
{
	uint32_t *numbers; /* the highest node first */
	size_t length, capacity;
	uint32_t entered;
} node_path;

HOST_INLINE void
node_path_move(node_path *path, const node_list *list, uint32_t leaf)
{
	while (path->length > 0 && list->nodes[path->numbers[path->length - 1]].first_leaf > leaf)
		path->length--;
	for (; path->entered < list->count; path->entered++)
	{
		uint32_t number = list->count - 1 - path->entered;
		const tree_node *node = &list->nodes[number];

		if (node->first_leaf + node->support <= leaf)
			break;
		HOST_GROW(path->numbers, path->length, path->capacity);
		path->numbers[path->length] = number;
		path->length += node->first_leaf <= leaf;
	}
}

#endif
