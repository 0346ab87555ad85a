/* Makes a segment of any size from a stream of rows, in bounded memory. */
#ifndef OPST_DRAFT_H
#define OPST_DRAFT_H

#include "core/segment/load.h"

/* The most that its files take for each place of the text. A text of one load has none. */
#define DRAFT_FILE_BYTES 17

typedef struct segment_draft
{
	segment_header header; /* of the rows so far */

	/* The rest is private. */
	size_t memory;
	spool rows, text;
	load_sorter entries;
} segment_draft;

/* The length of the loads that fit in that memory, on any data. */
extern uint32_t draft_load(size_t memory);

extern void draft_begin(segment_draft *draft, match_relation relation, int stride, size_t memory);

/* It has the form of a visit. The text must stay within RANK_TEXT_MAX_LENGTH. */
extern void draft_add(void *draft, uint64_t id, const code_run *row);

/* Completes the header, apart from writing so that it needs no lock. There is at least one row. */
extern void draft_finish(segment_draft *draft);

/* Writes the bytes in order, and leaves the draft as it began. */
extern void draft_write(segment_draft *draft, segment_sink write, void *sink);

#endif
