/* How an index build stores its segments: past the shared buffers, with all processes at once. */
#ifndef OPST_DIRECT_WRITE_H
#define OPST_DIRECT_WRITE_H

#include "access/xlogdefs.h"

#include "core/segment/draft.h"
#include "index/pages/directory_view.h"

/* Writes it at the end of the file, and frees the draft. No directory lists it yet. */
extern void direct_write_segment(Relation index, segment_draft *draft);

/*
 * Lists the segments, once every process has written its last. `redo` is what GetRedoRecPtr() gave
 * before the first was written.
 */
extern void direct_write_finish(Relation index, XLogRecPtr redo, bool concurrent);

#endif
