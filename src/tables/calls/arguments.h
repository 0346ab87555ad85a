/* What op_follow, op_unfollow, op_refresh and op_forget share. */
#ifndef OPST_CALLS_ARGUMENTS_H
#define OPST_CALLS_ARGUMENTS_H

#include "server/compat.h"
#include "nodes/parsenodes.h"

/* The first argument of the named procedure, not locked. It refuses a read-only transaction. */
extern Oid arguments_source(FunctionCallInfo fcinfo, const char *call);

/* Refuses a table whose list of followed columns is empty. */
extern List *arguments_require_follows(Oid source, List *follows);

/* The patterns of the second argument, under the relation of the third. */
extern List *arguments_patterns(FunctionCallInfo fcinfo);

/*
 * Refuses unless the table is followed, and the user owns it or has a privilege on each _matches.
 */
extern void arguments_check_upkeep(Oid source, const char *verb, AclMode privilege);

#endif
