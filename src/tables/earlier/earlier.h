/*
 * Tables that were followed under releases 0.1.0 and 0.2.0. Nothing outside this folder knows their
 * forms. Until one is moved to the present form, its queries read the rows.
 */
#ifndef OPST_EARLIER_H
#define OPST_EARLIER_H

#include "tables/source/ranges.h"
#include "tables/stored/followed.h"

/* A table's followed columns in either form. See followed_list for the snapshot. */
extern List *earlier_or_present(Oid source, Snapshot snapshot);

/* The one that a trigger of an earlier release fires for, or NULL. */
extern followed *earlier_by_trigger(const own_trigger *trigger);

/* Whether the database still has an earlier release's catalog, which lacks the new functions. */
extern bool earlier_catalog_is_installed(void);

/* The tables that list changed days for it, as a list of OIDs. It takes no lock. */
extern List *earlier_day_lists(const followed *follow, const sensor_kind *kind);

/* Adds a day, which has those times, to one of them. It never fails for what the table is like. */
extern void earlier_add_day(Oid list, const sensor_kind *kind, Datum key, DateADT day,
                            time_range times);

/* Deletes the days that a snapshot sees in those tables, and adds them to `changes`. */
extern void earlier_take_days(const followed *follow, source_table *source, Snapshot snapshot,
                              range_set *changes);

#endif
