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

/* Finds blocks for a segment, and lists it as unfinished. */
extern segment_entry *writer_reserve_segment(index_writer *writer, const segment_header *header,
                                             entry_state state, uint64 origin);

/*
 * For one who knows that no keeper is writing. Returns whether one had left a segment unfinished.
 */
extern bool writer_drop_merging(index_writer *writer);

extern void writer_end(index_writer *writer, bool commit);

#endif
