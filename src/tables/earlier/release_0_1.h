/*
 * What exists only for tables that were followed under 0.1.0. That release had statement triggers
 * with the settings as JSON. Its _days and _changes were real tables, and users may depend on that,
 * so they stay real and are kept up even after the move to the present form.
 */
#ifndef OPST_RELEASE_0_1_H
#define OPST_RELEASE_0_1_H

#include "tables/stored/followed.h"
#include "tables/stored/pieces.h"

/* The column that one of a table's own triggers describes, or NULL. */
extern followed *release_0_1_followed(List *triggers);

/*
 * Sets the earlier parts that are tables with that release's names, columns and keys. _days and
 * _changes count only together, since 0.2.0 could take a user's table for either.
 */
extern void release_0_1_find_tables(followed *follow, Oid schema);

/* The end of the last day in a real _days table, or -infinity. */
extern TimestampTz release_0_1_last_day(const followed *follow, source_table *source);

/* Brings a real _days table up to date with the pieces. NULL changes are all. */
extern void release_0_1_update_days(const followed *follow, source_table *source,
                                    piece_store *pieces, const range_set *changes);

#endif
