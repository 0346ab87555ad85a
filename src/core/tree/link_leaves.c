/* Lists the leaves of a linker's tree in order, with a stack in place of recursion. */
#include "core/tree/link.h"

/* A subtree still to be listed, and the depth at which it parts from the one before. */
typedef struct pending
{
	uint32_t child;
	uint32_t common;
} pending;

typedef struct lister
{
	linker *tree;
	paged_array stack;
	size_t count;
	link_edge *path; /* within one treap */
	size_t path_capacity;
} lister;

static void
push_child(lister *list, uint32_t child, uint32_t common)
{
	if (!(child & LINK_LEAF))
		paged_prefetch(&list->tree->pairs, child);
	*PAGED_WRITE(pending, &list->stack, list->count++) = (pending){child, common};
}

/* Highest first, so that they come off the stack in order. */
static void
push_children(lister *list, link_node node)
{
	bool first_is_placed = false;
	size_t path_length = 0;

	for (uint32_t at = node.edges; at != LINK_NONE || path_length > 0;)
	{
		const link_edge *edge;

		for (; at != LINK_NONE; at = list->path[path_length++].sides[1])
		{
			HOST_GROW(list->path, path_length, list->path_capacity);
			list->path[path_length] = link_edge_at(list->tree, at);
		}
		edge = &list->path[--path_length];
		if (!first_is_placed && edge->precedes_first)
		{
			push_child(list, node.first, node.depth);
			first_is_placed = true;
		}
		push_child(list, edge->child, node.depth);
		at = edge->sides[0];
		host_tick(list->count);
	}
	if (!first_is_placed)
		push_child(list, node.first, node.depth);
}

void
link_end(linker *state, link_put put, void *arg)
{
	lister list = {.tree = state};
	uint64_t step = 0;

	if (!state->of_distances)
		window_release(&state->window);
	paged_begin(&list.stack, sizeof(pending), 0, state->room / 16);
	for (uint32_t root = 0; root < state->root_count; root++)
	{
		uint32_t place = link_node_at(state, root).witness;

		for (push_child(&list, root, 0); list.count > 0; host_tick(step++))
		{
			pending next = *PAGED_READ(pending, &list.stack, --list.count);

			if (next.child & LINK_LEAF)
				put(arg, place++, next.child & ~LINK_LEAF, next.common);
			else
			{
				push_children(&list, link_node_at(state, next.child));
				PAGED_WRITE(pending, &list.stack, list.count - 1)->common = next.common;
			}
		}
	}
	paged_release(&list.stack);
	host_free(list.path);
	paged_release(&state->pairs);
}
