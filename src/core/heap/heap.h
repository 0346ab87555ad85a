/*
 * Position heaps, after "Position Heaps for Cartesian-tree Matching on Strings and Tries".
 *
 * Each position spells a string of letters, and has one node: the shortest prefix of that string
 * that no earlier position took. If all are taken, it hangs below the last one as a HEAP_END leaf.
 * Its maximal reach is the deepest node of the finished heap that is a prefix of its string.
 * Searching is right in whatever order the positions had their turns.
 */
#ifndef OPST_HEAP_H
#define OPST_HEAP_H

#include "core/match/match.h"
#include "core/store/rank_text.h"

#define HEAP_END 0 /* letters are above it */
#define HEAP_ROOT 0
#define HEAP_NONE UINT32_MAX

/* In preorder, without the root. HEAP_END leaves come after their siblings. */
typedef struct heap_node
{
	uint32_t start;
	uint32_t end;   /* one past its last descendant */
	uint32_t reach; /* the node of its maximal reach */
	uint32_t letter;
} heap_node;

typedef struct position_heap
{
	heap_node *nodes;
	uint32_t count;
} position_heap;

/* While it is built, the nodes are the slots of a hash table on parent and letter. */
typedef struct heap_slot
{
	uint32_t parent;
	uint32_t letter;
	uint32_t link; /* free for the builder's use */
	uint32_t size;
} heap_slot;

typedef struct heap_builder
{
	heap_slot *slots;
	uint32_t slot_count;
	uint32_t positions;
	uint32_t *slot_of;  /* by position: its node, its parent if it ends, or HEAP_NONE */
	uint32_t *reach_of; /* by position, for the builder to fill */
	bool *ends;
} heap_builder;

extern void heap_begin(heap_builder *builder, uint32_t positions);

/* The slot of that child, or the free one where it would go; there, its letter is HEAP_END. */
HOST_INLINE uint32_t
heap_child(const heap_builder *builder, uint32_t parent, uint32_t letter)
{
	uint64_t hash = (((uint64_t) parent << 32 | letter) * 0x9E3779B97F4A7C15U) >> 32;
	uint32_t at = 1 + (uint32_t) (hash * (builder->slot_count - 1) >> 32);

	while (builder->slots[at].letter != HEAP_END &&
	       (builder->slots[at].parent != parent || builder->slots[at].letter != letter))
		at = at + 1 < builder->slot_count ? at + 1 : 1;
	return at;
}

/*
 * One step of inserting a position, in rising order of position. Returns the child that was there
 * to go on from, or HEAP_NONE once the position has its node.
 */
extern uint32_t heap_step(heap_builder *builder, uint32_t position, uint32_t parent,
                          uint32_t letter);

extern void heap_finish(heap_builder *builder, position_heap *heap);

typedef struct heap_hits
{
	uint32_t first, end; /* these nodes' positions all match */
	uint32_t *starts;    /* and so do these, if `certain`; otherwise they need verifying */
	size_t count;
	bool certain;
} heap_hits;

/* `get` must give nodes whose `end` is past their own number. Free hits->starts when done. */
extern void heap_find(heap_node (*get)(void *source, uint32_t number), void *source, uint32_t nodes,
                      const uint32_t *letters, uint32_t length, heap_hits *hits);

#endif
