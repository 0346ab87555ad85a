/* Checks the table that op_follow, op_refresh, op_forget or op_unfollow is called on. */
#include "postgres.h"

#include "access/relation.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "functions/support/call.h"
#include "tables/calls/arguments.h"
#include "tables/earlier/earlier.h"
#include "tables/source/source.h"
#include "tables/source/sql.h"
#include "tables/upkeep/patterns.h"

/* The lock is let go, as taking a stronger one on top of it could deadlock. */
Oid
arguments_source(FunctionCallInfo fcinfo, const char *call)
{
	PreventCommandIfReadOnly(call);
	if (PG_ARGISNULL(0))
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("source is NULL"),
		                errhint("Name a table.")));
	relation_close(source_lock(PG_GETARG_OID(0), AccessShareLock), AccessShareLock);
	return PG_GETARG_OID(0);
}

List *
arguments_require_follows(Oid source, List *follows)
{
	const char *name = get_rel_name(source);

	if (follows == NIL)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		                errmsg("table %s is not being followed",
		                       quote_identifier(name != NULL ? name : "")),
		                errhint("Call op_follow on it first.")));
	return follows;
}

List *
arguments_patterns(FunctionCallInfo fcinfo)
{
	if (PG_ARGISNULL(1) || PG_ARGISNULL(2))
		return NIL;
	return patterns_given(PG_GETARG_ARRAYTYPE_P(1), call_relation(PG_GETARG_DATUM(2)));
}

void
arguments_check_upkeep(Oid source, const char *verb, AclMode privilege)
{
	ListCell *cell;

	PushActiveSnapshot(GetTransactionSnapshot());
	foreach (cell, arguments_require_follows(source, earlier_or_present(source, NULL)))
	{
		Oid matches = followed_part(lfirst(cell), PART_MATCHES);

		if (!has_privs_of_role(GetUserId(), sql_owner(source)) &&
		    (!OidIsValid(matches) ||
		     pg_class_aclcheck(matches, GetUserId(), privilege) != ACLCHECK_OK))
			ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			                errmsg("permission denied to %s %s", verb, sql_relation(source)),
			                errhint("You must own it, or have %s on its _matches table.",
			                        privilege == ACL_INSERT ? "INSERT" : "TRUNCATE")));
	}
	PopActiveSnapshot();
}
