/* Brings the pieces up to date with the rows. */
#ifndef OPST_REWRITE_H
#define OPST_REWRITE_H

#include "tables/query/progress.h"
#include "tables/query/reader.h"
#include "tables/stored/follow_state.h"

typedef struct rewrite
{
	piece_store *store;
	progress_report *progress;
	follow_facts *facts; /* its counts are corrected */
	range_set *done;     /* gets each sensor's changed ranges, unless all has changed; or NULL */
	range_set *unstored; /* gets what no piece can hold */
	bool is_large;       /* the changes have many points, however few they are */
} rewrite;

/*
 * Replaces the pieces that a reader's changes touch, and ends the reader. If they are everything,
 * it must have been given no pieces.
 */
extern void rewrite_pieces(const rewrite *job, table_reader *reader);

#endif
