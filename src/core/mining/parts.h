/*
 * Mining a part of the suffixes at a time, in less memory or in several processes. Suffixes that
 * differ in their first few points never meet below the tree's top. So the top comes from counting,
 * and each part is a range of the subtrees under it.
 */
#ifndef OPST_PARTS_H
#define OPST_PARTS_H

#include "core/match/shape.h"
#include "core/mining/series_counts.h"

#define PARTS_MOST 520

/* All that a process needs to mine a part. Its pointers are only read. */
typedef struct parts_plan
{
	packed_text text;
	series_finder series; /* its count is 0 for a single series */
	tree_goal goal;
	uint32_t points;                 /* of the top. A bucket is the key of so many. */
	const uint32_t *bucket_starts;   /* the suffixes before each bucket, and then all */
	uint32_t count, largest;         /* the parts, and the suffixes of the largest */
	uint32_t bounds[PARTS_MOST + 1]; /* the first bucket of each part */
} parts_plan;

HOST_INLINE uint32_t
parts_buckets(const parts_plan *plan)
{
	return 1U << shape_bits(plan->points);
}

HOST_INLINE uint64_t
parts_key_of(const parts_plan *plan, uint64_t bucket)
{
	return bucket << (64 - shape_bits(plan->points));
}

HOST_INLINE uint32_t
parts_suffixes(const parts_plan *plan)
{
	return plan->bucket_starts[parts_buckets(plan)];
}

/* The suffixes before a part. `number` may be the count of parts. */
HOST_INLINE uint32_t
parts_start(const parts_plan *plan, uint32_t number)
{
	return plan->bucket_starts[plan->bounds[number]];
}

HOST_INLINE uint32_t
parts_size(const parts_plan *plan, uint32_t number)
{
	return parts_start(plan, number + 1) - parts_start(plan, number);
}

/* Some nodes in the order of a node_list, with their leaves numbered as in the whole tree. */
typedef struct part_nodes
{
	node_list list;
	uint32_t *repeats; /* NULL for a single series */
} part_nodes;

/* How many points the top has, for a text of that length and so many bytes to spare. */
extern uint32_t parts_top_points(uint32_t length, size_t room);

/*
 * Sets the plan's buckets, and lists the nodes above them unless `top` is NULL. If the goal is no
 * deeper, those are all.
 */
extern void parts_count_top(parts_plan *plan, part_nodes *top);

/*
 * Sets the plan's parts, as many for each process. Returns the size that only a part of one bucket
 * passes: `most`, or more to keep within PARTS_MOST.
 */
extern size_t parts_divide(parts_plan *plan, size_t most, uint32_t processes);

/* A part's tree, or its nodes. They return false on long repeats, so call them in an attempt. */
extern bool parts_build(const parts_plan *plan, uint32_t number, tree_goal goal, tree_space space,
                        suffix_tree *tree);
extern bool parts_mine(const parts_plan *plan, uint32_t number, tree_space space,
                       part_nodes *nodes);

/* Both take over the second list. Parts are appended in order, and the top is merged in last. */
extern void parts_append(part_nodes *all, part_nodes *part);
extern void parts_merge_top(part_nodes *all, part_nodes *top);

/*
 * As extensions_of, with no leaves. NULL if patterns are so long that it would be quadratic.
 */
extern uint32_t *parts_extensions(const packed_text *text, const node_list *list,
                                  const uint32_t *parents);

#endif
