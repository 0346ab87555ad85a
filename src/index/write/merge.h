/*
 * The short work that is done as the writer: flushing the pending area, and merging small segments.
 */
#ifndef OPST_MERGE_H
#define OPST_MERGE_H

#include "index/pages/directory_writer.h"
#include "index/write/segment_maker.h"

/* Flushes if at least `least_bytes`, 1 or more, are waiting. Returns whether it did. */
extern bool merge_pending(Relation index, writer_mode mode, uint64 least_bytes);

/* Does one merge for an insert, if one is due and the writer's lock is free. */
extern void merge_small(Relation index);

/* Gives the live rows of some entries to a maker, and flushes it. */
extern void merge_rows(index_view *view, List *entries, segment_maker *maker);

/* The origin of a segment that is made from them. */
extern uint64 merge_origin(List *entries);

#endif
