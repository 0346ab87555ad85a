/* The pending area: new rows in a ring of pages, which queries scan until they become a segment. */
#ifndef OPST_PENDING_H
#define OPST_PENDING_H

#include "index/pages/directory_view.h"

/* Every query scans the area, so it is flushed long before it is full. */
#define PENDING_FLUSH_BYTES (12 * PAGE_BYTES)

/* A larger row becomes a segment at once. */
#define PENDING_ROW_BYTES (8 * PAGE_BYTES)

/* Returns the bytes now waiting, or 0 if there was no room. */
extern uint64 pending_append(Relation index, uint64 id, const code_run *row);

extern void pending_each_row(index_view *view,
                             void (*visit)(void *arg, uint64 id, const code_run *row), void *arg);

/* A row's id is its TID, whose offset is never 0. */
static inline uint64
row_id_of(ItemPointer tid)
{
	return (uint64) ItemPointerGetBlockNumber(tid) << 16 | ItemPointerGetOffsetNumber(tid);
}

extern ItemPointerData row_tid_of(Relation index, uint64 id);

#endif
