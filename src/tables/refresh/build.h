/*
 * Stores a large stretch of time in several transactions, so that a timeout loses only the last.
 *
 * It reads each table a run of blocks at a time, which needs no index, and merges their rows into
 * the pieces. A row that no one changes meanwhile is read exactly once, and any other is in the
 * log. The matches follow when all the pieces are there, by entries that are queued in the log.
 */
#ifndef OPST_REFRESH_BUILD_H
#define OPST_REFRESH_BUILD_H

#include "tables/refresh/step.h"

/* Begins one in place of rewriting the step's changes, if that is too much for a step. */
extern bool build_begin(refresh_step *step);

/* Stores the next blocks. Returns false if none is left. */
extern bool build_continue(refresh_step *step);

/* Queues the matches, and ends the build. */
extern void build_finish(refresh_step *step);

#endif
