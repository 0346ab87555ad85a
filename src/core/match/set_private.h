/*
 * The inside of a pattern set, after "Fast Multiple Order-Preserving Matching Algorithms".
 *
 * The paper cuts every pattern to the shortest. Here patterns of like length form a group with its
 * own method, so that a short one slows no other.
 */
#ifndef OPST_SET_PRIVATE_H
#define OPST_SET_PRIVATE_H

#include "core/match/set.h"
#include "core/match/shape.h"
#include "core/store/code_walk.h"

/* One group for each length that a key holds, then one for each doubling of the length. */
#define SET_GROUPS (SHAPE_POINTS + 4)
#define SET_NONE UINT32_MAX

/* One of the distinct patterns. */
typedef struct set_member
{
	match_pattern pattern;
	uint32_t first_input; /* the others follow by next_input */
	uint32_t key_offset;  /* where the points begin that its fingerprint covers */
	uint64_t key;
	uint32_t block; /* the last one of the shift window */
	uint32_t next_in_group, next_with_key, next_with_block;

	/* These belong to the search under way. */
	uint64_t count;
	uint64_t piece_no; /* the piece that `work` refers to */
	uint32_t work;     /* points verified there; SET_NONE once the kernels have taken it over */
} set_member;

typedef struct set_slot
{
	uint64_t key;
	uint32_t member; /* the first with that key, or SET_NONE */
} set_slot;

typedef struct set_group
{
	uint32_t first, size, shortest;
	set_method method;

	uint32_t key_points, farthest_key;
	int slot_bits;
	set_slot *slots;
	uint8_t *may_have; /* by the hash's highest slot_bits + SET_FILTER_BITS bits */

	uint32_t window, block_points;
	int block_bits;
	uint8_t *shifts;
	uint32_t *with_block;
} set_group;

#define SET_FILTER_BITS 4

struct pattern_set
{
	match_relation relation;
	uint32_t inputs, member_count, longest;
	uint32_t *next_input;
	set_member *members;
	set_group groups[SET_GROUPS];
	uint64_t pieces_seen;
};

typedef struct set_search
{
	pattern_set *set;
	code_walk walk;
	uint64_t steps; /* for host_tick */

	/* The piece's matches as start << 32 | input, if they are wanted. */
	bool keeps_matches;
	uint64_t *matches;
	uint32_t *lengths;
	size_t match_count, match_capacity, length_capacity;
} set_search;

HOST_INLINE uint64_t
set_hash(uint64_t key)
{
	return (key ^ key >> 32) * 0x9E3779B97F4A7C15U;
}

/* Records a match that is certain, gaps aside, or verifies one. `start` is within the piece. */
extern void set_check(set_search *search, set_member *member, uint32_t start, bool certain);

/* Records all of one member's matches in the piece, from `from` on, by the scan kernels. */
extern void set_run_kernel(set_search *search, set_member *member, uint32_t from);

extern void set_prepare_fingerprints(pattern_set *set, set_group *group, const set_input *inputs);

/* Searches the piece from `from` for all the groups listed; they share the keys. */
extern void set_search_fingerprints(set_search *search, const set_group *const *groups, int count,
                                    uint32_t from);

/* Returns the mean shift to expect on data that is unlike the patterns. */
extern double set_prepare_shifts(pattern_set *set, set_group *group, const set_input *inputs);

/* Returns the first start that it left unsearched, when it has taken more than `budget` steps. */
extern uint32_t set_search_shifts(set_search *search, const set_group *group, int64_t budget);

#endif
