/*
 * Mining with the tree in temporary files, where it cannot be done in memory. It takes any data,
 * and needs little beside the text, but is several times slower.
 */
#ifndef OPST_FILED_H
#define OPST_FILED_H

#include "core/base/paged.h"
#include "core/mining/crew.h"

/* The least room for a text of that length, which keeps the number of passes to a constant. */
#define FILED_LEAST_ROOM(length) (((size_t) 256 << 10) + (length) / 2)

/* A row of a suffix_tree. */
typedef struct filed_leaf
{
	uint32_t start;
	uint32_t common;
} filed_leaf;

/* All that choosing patterns needs to know of a node. */
typedef struct mined_node
{
	tree_node node;
	uint32_t parent_depth;
	uint32_t extension; /* the greatest support of one, if that is frequent */
	uint32_t repeats;   /* occurrences beyond the first in each series */
} mined_node;

typedef struct filed_node
{
	mined_node mined;
	uint32_t link_start; /* its suffix link lands above this suffix, which no other node names */
} filed_node;

/* Writes the leaves of the plan's buckets. It sets the parts, and may renumber the text's ranks. */
extern void filed_sort(parts_plan *plan, mining_crew *crew, paged_array *leaves, size_t room);

/* A step of that, for a bucket of any size. Returns false if it meets long repeats. */
extern bool filed_split(const parts_plan *plan, uint32_t bucket, paged_array *leaves, size_t room);

/* Writes the frequent nodes in the order of a node_list, and returns how many. */
extern uint32_t filed_collect(const parts_plan *plan, paged_array *leaves, paged_array *nodes,
                              size_t room);

#endif
