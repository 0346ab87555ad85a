/* Makes, mends and drops the relations of a followed column. Callers check privileges. */
#ifndef OPST_STORAGE_H
#define OPST_STORAGE_H

#include "tables/stored/followed.h"

/*
 * Makes what is missing, as `creator`, under the schema and base that `follow` has, and sets its
 * log. Any triggers of 0.1.0 go, and that release's tables stay in use.
 */
extern void storage_create(followed *follow, const source_table *source, Oid creator);

/* Sets the base to the first that no other relations have. `first` prefers the table's own name. */
extern void storage_choose_base(followed *follow, const source_table *source, bool first);

/* Follows a change of the source's owner or column types, or a restore. It may lock the log. */
extern void storage_mend(followed *follow, const source_table *source);

extern void storage_drop(const followed *follow);

#endif
