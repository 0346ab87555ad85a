/*
 * Makes and changes our triggers. CREATE TRIGGER would keep writers out until the commit, which a
 * refresh must not. So these write the catalog under a lock that writers do not meet, and a caller
 * that holds no stronger one must allow for writers that are under way: see refresh/settle.h.
 */
#ifndef OPST_TRIGGERS_H
#define OPST_TRIGGERS_H

#include "tables/stored/followed.h"

/* Makes the settings trigger, or brings its notes up to date. */
extern void triggers_write_settings(const followed *follow);

/* The same for the trigger that marks a _matches, _days or _changes. `notes` follow the key. */
extern void triggers_write_mark(const followed *follow, Oid relation, follow_part part,
                                List *notes);

/* Makes the mark of a table fire always again, if it is that column's. */
extern void triggers_enable_mark(const followed *follow, Oid table);

/*
 * Gives the source or a table below it a row trigger that always fires, unless a user has disabled
 * it. A partition's parent must come first. Returns whether anything changed.
 */
extern bool triggers_watch(const followed *follow, Oid table, bool may_create);

/* The same for the source and all below it, which it first locks in that mode. */
extern bool triggers_watch_all(const followed *follow, LOCKMODE mode);

/* Drops those of the source and all below it. */
extern void triggers_drop(const followed *follow);

#endif
