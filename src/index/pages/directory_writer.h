/*
 * The writer: the one process that may add, drop or change segments. It writes only to free pages,
 * until its commit swaps the directory, so an error or a crash before that leaves no trace.
 */
#ifndef OPST_DIRECTORY_WRITER_H
#define OPST_DIRECTORY_WRITER_H

#include "core/segment/draft.h"
#include "index/pages/directory_view.h"

typedef enum writer_mode
{
	WRITER_WAIT,
	WRITER_TRY
} writer_mode;

typedef struct index_writer
{
	/* Edit view.entries and view.meta.pending_head to what the commit should leave. */
	index_view view;

	MemoryContext context, caller;
	extent *used; /* the gaps between these are free */
	size_t used_count, next_used;
	BlockNumber next_block;
} index_writer;

/* Takes the lock, and switches to a memory context of its own. Only WRITER_TRY can fail. */
extern bool writer_begin(index_writer *writer, Relation index, writer_mode mode);

/* Call it before any write, after listing segments that were written another way. */
extern void writer_find_free_blocks(index_writer *writer);

/* `origin` is 0 for rows that have not been in a segment. */
extern void writer_add_segment(index_writer *writer, segment_draft *draft, uint64 origin);

/* Finds blocks for a keeper's segment, and makes it the unfinished one. */
extern segment_entry *writer_reserve_segment(index_writer *writer, const segment_header *header,
                                             uint64 origin);

/* A maker_store that adds the segment to an index, as a writer of its own. */
extern void writer_store_new(void *index, segment_draft *draft);

extern void writer_end(index_writer *writer, bool commit);

#endif
