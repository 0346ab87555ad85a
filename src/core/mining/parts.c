/* Divides the buckets into parts, mines one, and joins their nodes. */
#include "core/mining/parts.h"

/*
 * Each part reads the whole text. Two neighbours together are over the least size, so they fit the
 * plan.
 */
#define LEAST_SHARE (PARTS_MOST / 2 - 4)

size_t
parts_divide(parts_plan *plan, size_t most, uint32_t processes)
{
	const uint32_t *starts = plan->bucket_starts;
	uint32_t buckets = parts_buckets(plan), total = parts_suffixes(plan);
	uint64_t even;

	most = HOST_MAX(most, total / LEAST_SHARE + 1);

	/* As many parts as it takes, but of one size, and as many for each process. */
	even = total / ((total / most / processes + 1) * processes) + 1;
	even = HOST_MAX(even, total / LEAST_SHARE + 1);
	plan->count = plan->largest = plan->bounds[0] = 0;
	for (uint32_t bucket = 1; bucket <= buckets; bucket++)
	{
		uint32_t first = starts[plan->bounds[plan->count]], size = starts[bucket] - first;

		if (size > 0 && (bucket == buckets || size >= even || starts[bucket + 1] - first > most))
		{
			plan->bounds[++plan->count] = bucket;
			plan->largest = HOST_MAX(plan->largest, size);
		}
	}
	return most;
}

bool
parts_build(const parts_plan *plan, uint32_t number, tree_goal goal, tree_space space,
            suffix_tree *tree)
{
	tree_part part = {plan->points, plan->bounds[number], plan->bounds[number + 1],
	                  plan->bucket_starts};

	return tree_build_part(tree, space, &plan->text, &part, goal);
}

bool
parts_mine(const parts_plan *plan, uint32_t number, tree_space space, part_nodes *nodes)
{
	suffix_tree tree;

	*nodes = (part_nodes){0};
	if (!parts_build(plan, number, plan->goal, space, &tree))
		return false;
	nodes_collect(&nodes->list, &tree, plan->goal.min_support, plan->points);
	if (plan->series.count > 0)
		nodes->repeats = series_repeats(&plan->series, &nodes->list, &tree);
	for (uint32_t i = 0; i < nodes->list.count; host_tick(i++))
		nodes->list.nodes[i].first_leaf += parts_start(plan, number);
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
