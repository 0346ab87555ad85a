/* Which of a followed column's stored points may differ from its rows. */
#ifndef OPST_STALE_H
#define OPST_STALE_H

#include "tables/stored/leaves.h"

/*
 * Whether the pieces are all there as the last refresh left them, and are of the present columns.
 */
extern bool stale_pieces_are_whole(const followed *follow, const source_table *source);

/* It changes when _matches may have been emptied. The second says whether it has been. */
extern uint64 stale_matches_fingerprint(const followed *follow);
extern bool stale_matches_were_emptied(const followed *follow);

/* Why none of them can be trusted, or NULL. */
extern const char *stale_doubt(const followed *follow, const source_table *source,
                               const leaf_list *leaves);

/*
 * Makes `changes` a tidy set that has all of a scope that must be read from the rows, under the
 * active snapshot. Returns the reason if that is more than the log says, or else NULL. `sensors` is
 * NULL for all.
 */
extern const char *stale_ranges(const followed *follow, source_table *source, time_range times,
                                const range_set *sensors, range_set *changes);

#endif
