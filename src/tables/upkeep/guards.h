/*
 * Keeps the grants and the row security of the parts in step with the source's: see shown/access.h.
 */
#ifndef OPST_GUARDS_H
#define OPST_GUARDS_H

#include "tables/stored/followed.h"

/* Revokes what default privileges gave on a new part: SELECT, or with `all` everything. */
extern void guards_strip(Oid part, bool all);

/* The roles that have a grant on the source, or on each of the columns. */
extern List *guards_readers(const followed *follow);

/* Lends SELECT to those of some roles that have no grant of it. */
extern void guards_lend(Oid part, List *roles);

/* Makes the grants of some roles lent ones, or the reverse. */
extern void guards_mark(Oid part, List *roles);
extern void guards_unmark(Oid part, List *roles);

/* Takes back what was lent to roles that may no longer read the source. */
extern void guards_recall(const followed *follow);

/* Gives a table its policy, if it has none. */
extern void guards_add_policy(Oid part);

/* Turns row security on the tables on or off, as the source has it. */
extern void guards_match_row_security(const followed *follow);

/* Statements that give a relation of the same name the same grants and owner. */
extern List *guards_save(Oid part);

#endif
