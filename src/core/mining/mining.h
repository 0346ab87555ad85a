/* Frequent, closed and maximal patterns, read off the suffix tree. */
#ifndef OPST_MINING_H
#define OPST_MINING_H

#include "core/mining/parts.h"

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

/* Who mines the parts. */
typedef struct mining_crew mining_crew;
struct mining_crew
{
	uint32_t processes;
	size_t shared_bytes; /* that count against the memory limit, unknown to the host */

	/* For more than one process: appends every part, or returns false as parts_mine does. */
	bool (*mine_parts)(mining_crew *crew, const parts_plan *plan, part_nodes *all);

	/* Hears how many points have been sorted. It may be NULL. */
	void (*progress)(mining_crew *crew, uint32_t done);
};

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

typedef struct miner
{
	mining_request request;
	packed_text text;
	series_finder series;
	node_list list;
	uint32_t *extensions; /* by node: the greatest support of one, if that is frequent */
	uint32_t *parents;    /* by node, where they are needed */
	uint32_t *repeats;    /* by node: occurrences beyond the first in each series */
} miner;

/* The patterns and their order are the same whatever the memory and the crew. */
extern void mining_run(miner *state, const packed_text *text, const mining_request *request);

/* The number of patterns, in time linear in the nodes even where it is quadratic. */
extern uint64_t mining_count(const miner *state);

typedef void (*mining_emit)(void *arg, const mined_pattern *pattern);

/* A pattern comes before its extensions to the right. */
extern void mining_each(const miner *state, mining_emit emit, void *arg);

#endif
