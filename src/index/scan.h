/* Looks one pattern up in a whole index. */
#ifndef OPST_INDEX_SCAN_H
#define OPST_INDEX_SCAN_H

#include "core/segment/segment.h"
#include "index/pages/directory_view.h"

/* A row's matches come together and in order. It may call `found` for rows that nobody can see. */
extern void scan_view(index_view *view, Datum pattern, bool once_a_row,
                      void (*found)(void *arg, uint64 id, uint32 start), void *arg);

/* The same for a query that is prepared. */
extern void scan_query(index_view *view, segment_query *query);

#endif
