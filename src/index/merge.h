/* The work that keeps an index fast: flushing the pending area, and merging segments. */
#ifndef OPST_MERGE_H
#define OPST_MERGE_H

#include "index/directory_writer.h"

/* Flushes if at least `least_bytes`, 1 or more, are waiting. Returns whether it did. */
extern bool merge_pending(Relation index, writer_mode mode, uint64 least_bytes);

/* Does one merge, if one is due, and returns whether it did. A vacuum merges more eagerly. */
extern bool merge_segments(Relation index, bool for_vacuum);

#endif
