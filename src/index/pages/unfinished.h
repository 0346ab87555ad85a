/*
 * Stores a large segment while other writers go on. Its blocks are listed in the directory as an
 * unfinished segment, and are filled with no lock.
 */
#ifndef OPST_UNFINISHED_H
#define OPST_UNFINISHED_H

#include "index/pages/directory_writer.h"

/* For the keeper. Readers do not see the segment before unfinished_list. */
extern segment_entry *unfinished_write(Relation index, segment_draft *draft, uint64 origin,
                                       BufferAccessStrategy strategy);

/* Makes it one of the writer's entries. */
extern void unfinished_list(index_writer *writer, segment_entry *entry);

/* A maker_store that adds a segment of new rows to an index, in that way if it is large. */
extern void unfinished_store_new(void *index, segment_draft *draft);

#endif
