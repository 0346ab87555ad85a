/* Which of a followed column's stored points may differ from its rows. */
#ifndef OPST_STALE_H
#define OPST_STALE_H

#include "tables/stored/leaves.h"

/* Why none of them can be trusted, or NULL. */
extern const char *stale_doubt(const followed *follow, const source_table *source,
                               const leaf_list *leaves);

/*
 * Makes `changes` the tidy set of all that must be read from the rows, under the active snapshot.
 * Returns the reason if that is more than the log says, or else NULL.
 */
extern const char *stale_ranges(const followed *follow, source_table *source, range_set *changes);

#endif
