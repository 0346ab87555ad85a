/* The _days and _changes relations, which show a followed column a day at a time. */
#ifndef OPST_DAYS_H
#define OPST_DAYS_H

#include "executor/tuptable.h"

#include "tables/source/ranges.h"
#include "tables/stored/followed.h"

/* The queries of the two views. `condition` is on the pieces and the day. */
extern const char *days_query(const followed *follow, const source_table *source,
                              const char *condition);
extern const char *days_changes_query(const followed *follow, const source_table *source);

/* Logs the day of a row that is being inserted into a _changes view. */
extern void days_queue(Relation view, TupleTableSlot *row);

/*
 * A table followed under 0.1.0 has a real _days table. This brings it up to date; NULL means all.
 */
extern void days_update_table(const followed *follow, source_table *source,
                              const range_set *changes);

#endif
