/*
 * Sorts a segment's entries in bounded memory. The text is cut into loads of one length, each is
 * sorted as a suffix tree, and the trees are merged by key alone. Private to the segment's modules.
 */
#ifndef OPST_LOAD_H
#define OPST_LOAD_H

#include "core/base/run_merge.h"
#include "core/segment/segment.h"

/* Set the first four and zero the rest to begin. */
typedef struct load_sorter
{
	match_relation relation;
	uint32_t stride, load;
	spool sampled; /* gets the key of every SEGMENT_FANOUT-th entry. Set its room. */

	uint32_t entries;

	/* The rest is private. */
	rank_text text; /* what is still to be sorted */
	uint32_t text_capacity, text_start;
	uint32_t *only; /* the entries of a text of one load, which needs no file */
	run_merge runs;
} load_sorter;

/* Adds the row and a gap. */
extern void load_add_row(load_sorter *sorter, const code_run *row);

extern void load_finish(load_sorter *sorter);

/* Gives all the entries in order, in pieces. Only `sampled` is then left. */
extern void load_drain(load_sorter *sorter,
                       void (*put)(void *arg, const uint32_t *starts, size_t count), void *arg);

#endif
