/* Divides the buckets into parts, mines one, and joins their nodes. */
#include "core/mining/parts.h"
#include "core/match/shape.h"

/* For each `min_support` suffixes: the nodes of a part while they are collected, and those kept. */
#define COLLECTING_BYTES 44
#define KEPT_BYTES 24

/*
 * Each part reads the whole text. Two neighbours together are over the least size, so they fit the
 * plan.
 */
#define LEAST_SHARE (PARTS_MOST / 2 - 4)

void
parts_divide(parts_plan *plan, size_t room, uint32_t processes)
{
	const uint32_t *starts = plan->bucket_starts;
	uint32_t buckets = 1U << shape_bits(plan->points), total = starts[buckets], largest = 0;
	size_t kept = HOST_MIN(room / 2, (size_t) total / plan->goal.min_support * KEPT_BYTES);
	size_t fitting = (room / 4 * 3 - kept) / processes /
	                 (TREE_BYTES + COLLECTING_BYTES / plan->goal.min_support);
	uint64_t most = HOST_MAX(fitting, total / LEAST_SHARE + 1), even;

	/* As many parts as it takes, but of one size, and as many for each process. */
	even = total / ((total / most / processes + 1) * processes) + 1;
	even = HOST_MAX(even, total / LEAST_SHARE + 1);
	plan->count = plan->bounds[0] = 0;
	for (uint32_t bucket = 1; bucket <= buckets; bucket++)
	{
		uint32_t first = starts[plan->bounds[plan->count]], size = starts[bucket] - first;

		if (size > 0 && (bucket == buckets || size >= even || starts[bucket + 1] - first > most))
		{
			plan->bounds[++plan->count] = bucket;
			largest = HOST_MAX(largest, size);
		}
	}
	host_expect((size_t) largest * TREE_BYTES);
}

bool
parts_mine(const parts_plan *plan, uint32_t number, part_nodes *nodes)
{
	tree_part part = {plan->points, plan->bounds[number], plan->bounds[number + 1],
	                  plan->bucket_starts};
	suffix_tree tree;

	*nodes = (part_nodes){0};
	if (!tree_build_part(&tree, &plan->text, &part, plan->goal))
	{
		tree_release(&tree);
		return false;
	}
	nodes_collect(&nodes->list, &tree, plan->goal.min_support, plan->points);
	if (plan->series.count > 0)
		nodes->repeats = series_repeats(&plan->series, &nodes->list, &tree);
	tree_release(&tree);
	for (uint32_t i = 0; i < nodes->list.count; host_tick(i++))
		nodes->list.nodes[i].first_leaf += plan->bucket_starts[part.first];
	return true;
}

static void
make_room(part_nodes *all, const part_nodes *more)
{
	all->list.count += more->list.count;
	all->list.nodes = host_resize(all->list.nodes, all->list.count * sizeof(tree_node));
	if (more->repeats != NULL)
		all->repeats = host_resize(all->repeats, all->list.count * sizeof(uint32_t));
}

HOST_INLINE void
move_node(part_nodes *to, uint32_t place, const part_nodes *from, uint32_t number)
{
	to->list.nodes[place] = from->list.nodes[number];
	if (from->repeats != NULL)
		to->repeats[place] = from->repeats[number];
}

static void
release(part_nodes *nodes)
{
	host_free(nodes->list.nodes);
	host_free(nodes->repeats);
}

void
parts_append(part_nodes *all, part_nodes *part)
{
	uint32_t place = all->list.count;

	make_room(all, part);
	for (uint32_t i = 0; i < part->list.count; host_tick(i++))
		move_node(all, place + i, part, i);
	release(part);
}

HOST_INLINE uint32_t
end_of(const part_nodes *nodes, uint32_t number)
{
	return nodes->list.nodes[number].first_leaf + nodes->list.nodes[number].support;
}

/* A list is in order of last leaf, and of two that end together the higher comes second. */
void
parts_merge_top(part_nodes *all, part_nodes *top)
{
	uint32_t deep = all->list.count, high = top->list.count;

	make_room(all, top);
	for (uint32_t place = all->list.count; high > 0; host_tick(place))
		if (deep > 0 && end_of(all, deep - 1) > end_of(top, high - 1))
			move_node(all, --place, all, --deep);
		else
			move_node(all, --place, top, --high);
	release(top);
}
