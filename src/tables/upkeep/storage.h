/* Makes, mends and drops the parts of a followed column. Callers check privileges. */
#ifndef OPST_STORAGE_H
#define OPST_STORAGE_H

#include "tables/stored/followed.h"

/*
 * Sets the base to the first that no relation has, and the key. `first` prefers the table's name.
 */
extern void storage_choose_base(followed *follow, bool first);

/* Sets the key from the base. */
extern void storage_set_key(followed *follow, Oid schema);

/* Ties a relation to the source, so that it is a part if it has the mark. */
extern void storage_tie(followed *follow, Oid relation);

/* Ties the marked relations that a restore has left untied. Returns whether the log was one. */
extern bool storage_adopt(followed *follow, follow_part first);

/*
 * Makes the parts that are missing, as `creator`, who keeps the right to refresh. If that is
 * InvalidOid, no default privileges apply. Returns whether the log was one.
 */
extern bool storage_create_missing(followed *follow, const source_table *source, Oid schema,
                                   Oid creator);

/* These follow the source to a new owner, and to a new type of sensor. */
extern void storage_match_owner(const followed *follow);
extern void storage_match_types(followed *follow, const source_table *source);

/* All that a refresh mends. It takes no lock that writers meet. Returns whether the log is new. */
extern bool storage_mend(followed *follow, const source_table *source);

extern void storage_drop(followed *follow);

#endif
