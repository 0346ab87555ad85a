/* Brings the pieces up to date with the rows. */
#ifndef OPST_REWRITE_H
#define OPST_REWRITE_H

#include "tables/query/progress.h"
#include "tables/source/row_receiver.h"
#include "tables/stored/pieces.h"

/*
 * Replaces the pieces that a tidy set of changes touches, and corrects the state's counts. Unless
 * the set is everything, it adds each sensor's changed ranges to `done`. The rows are read as the
 * source's owner.
 */
extern void rewrite_pieces(piece_store *store, source_table *source, const range_set *changes,
                           row_hooks *hooks, progress_report *progress, follow_state *state,
                           range_set *done);

#endif
