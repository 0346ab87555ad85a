/* Brings tables that were followed under 0.1.0 or 0.2.0 to the present form. */
#ifndef OPST_MOVE_H
#define OPST_MOVE_H

#include "tables/stored/followed.h"

/*
 * Moves every column of a table that has an earlier form. The caller holds the upkeep lock.
 * Dropping the old triggers keeps readers and writers out until the commit. Without `wait`, it
 * takes that lock only at a moment when it is free.
 */
extern void move_table(Oid source, bool wait);

/* Drops a column's earlier form and all its relations. */
extern void move_drop(const followed *follow);

/* Refreshes a column of 0.2.0 where the catalog has not been updated, and so it cannot be moved. */
extern void move_refresh_in_place(followed *follow, List *given);

#endif
