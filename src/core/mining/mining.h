/* Frequent, closed and maximal patterns, read off the suffix tree. */
#ifndef OPST_MINING_H
#define OPST_MINING_H

#include "core/mining/filed.h"

typedef enum mining_kind
{
	MINING_FREQUENT,
	MINING_CLOSED,
	MINING_MAXIMAL
} mining_kind;

/* The most that the whole tree takes for each point, beside the text. That is on long repeats. */
#define MINING_REPEAT_BYTES 64

/* The least that it takes on other data. A text stays wide while it has this much beside it. */
#define MINING_WIDE_BYTES (TREE_BYTES + sizeof(uint32_t))

HOST_INLINE uint64_t
mining_most_wide(void)
{
	return host_room() / (sizeof(uint32_t) + MINING_WIDE_BYTES);
}

typedef struct mining_request
{
	mining_kind kind;
	uint32_t min_support; /* at least 2 */
	uint32_t min_length, max_length;

	/* For a collection: where each series begins in the text, first at 0 and each after a gap. */
	const uint32_t *series_starts;
	uint32_t series;

	mining_crew *crew; /* may be NULL */
} mining_request;

typedef struct mined_pattern
{
	uint32_t start; /* of the first occurrence, in the text */
	uint32_t length;
	uint32_t support;
	uint32_t extension_support;
	uint32_t series_no, series_count; /* for a collection; series_no counts from 0 */
} mined_pattern;

/* The frequent nodes, where they are in memory. */
typedef struct held_nodes
{
	node_list list;
	uint32_t *extensions, *repeats; /* by node, as in a mined_node */
	uint32_t *parents;              /* by node, where they are needed */
} held_nodes;

typedef struct miner
{
	mining_request request;
	packed_text text;
	series_finder series;
	uint32_t count; /* of the frequent nodes, which are in one of these: */
	held_nodes held;
	paged_array filed;
} miner;

/*
 * The patterns and their order are the same whatever the memory and the crew. It is refused only
 * for want of FILED_LEAST_ROOM. The text's ranks may be renumbered.
 */
extern void mining_run(miner *state, const packed_text *text, const mining_request *request);

/* The number of patterns, in time linear in the nodes even where it is quadratic. */
extern uint64_t mining_count(miner *state);

typedef void (*mining_emit)(void *arg, const mined_pattern *pattern);

/* A pattern comes before its extensions to the right. This ends the miner. */
extern void mining_each(miner *state, mining_emit emit, void *arg);

#endif
