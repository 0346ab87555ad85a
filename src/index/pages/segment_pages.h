/* Cuts the bytes of a new segment into pages, and describes the segment for the directory. */
#ifndef OPST_SEGMENT_PAGES_H
#define OPST_SEGMENT_PAGES_H

#include "core/segment/draft.h"
#include "index/pages/directory_view.h"

/* Takes page `number`, counted from 0. Only the last is shorter than PAGE_BYTES. */
typedef void (*segment_pages_put)(void *arg, uint64 number, const void *bytes, size_t size);

/* Gives each page in order, and frees the draft. */
extern void segment_pages_write(segment_draft *draft, segment_pages_put put, void *arg);

extern uint32 segment_pages_count(const segment_header *header);

/* The entry has no extents yet. `origin` is 0 for rows that have not been in a segment. */
extern segment_entry *segment_pages_new_entry(const segment_header *header, uint64 owner,
                                              uint64 origin);

/* Adds the segment's next blocks. The entry may move. */
extern segment_entry *segment_pages_add_blocks(segment_entry *entry, extent blocks);

#endif
