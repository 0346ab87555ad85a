/*
 * What exists only for tables that were followed under 0.2.0. Its private parts were plain tables.
 * A constraint trigger on the log held the settings and named the source, and the source's row
 * trigger named the log, or if it was partitioned had the same name as the other.
 */
#ifndef OPST_RELEASE_0_2_H
#define OPST_RELEASE_0_2_H

#include "tables/stored/followed.h"

/* The columns that a table's own triggers lead to. */
extern List *release_0_2_followed(List *triggers, Snapshot snapshot);

/* Whether a row trigger of the source, or of a table below it, is that column's. */
extern bool release_0_2_is_logged_by(const followed *follow, const own_trigger *trigger);

/* The column of a _changes view, or NULL. */
extern followed *release_0_2_by_view(Oid view);

/* Its patterns as texts of a relation and ranks. Returns false if it has no record of them. */
extern bool release_0_2_patterns(const followed *follow, List **patterns);

/* Records a refresh of a column that cannot be moved yet. */
extern void release_0_2_write_state(const followed *follow, List *patterns);

#endif
