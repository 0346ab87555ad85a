/* What op_follow, op_unfollow and op_refresh share. */
#ifndef OPST_FOLLOW_H
#define OPST_FOLLOW_H

#include "tables/stored/followed.h"

/* Locks the first argument of the named procedure, and refuses a read-only transaction. */
extern Oid follow_source_argument(FunctionCallInfo fcinfo, const char *call);

/* A table's followed columns as they are now. It refuses a table with none if `required`. */
extern List *follow_latest(Oid source, bool required);

/* Waits for any other of the three calls on the table to commit. */
extern void follow_lock(Oid source);

/*
 * Describes the source, after moving it on from 0.1.0 or mending its storage. Returns it as it then
 * is.
 */
extern followed *follow_prepare(followed *follow, source_table *source);

#endif
