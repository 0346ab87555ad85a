/* Reads grants, and finds out through whose rights a view or a policy is reached. */
#include "postgres.h"

#include "catalog/pg_am.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/supportnodes.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "functions/support/call.h"
#include "tables/shown/access.h"
#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/stored/stale.h"

/*
 * Marks a role that the planner has filled in. The type oid takes no modifier, so no SQL can forge
 * a constant with this one.
 */
#define AUTHOR_MODIFIER 1

List *
access_grantees(Oid relation, AttrNumber column)
{
	int cache = column != InvalidAttrNumber ? ATTNUM : RELOID;
	HeapTuple row =
		SearchSysCacheCopy(cache, ObjectIdGetDatum(relation), Int16GetDatum(column), 0, 0);
	List *roles = NIL;
	bool is_null = true;
	Datum list = 0;
	Acl *grants;

	if (row != NULL)
		list = SysCacheGetAttr(cache, row,
		                       cache == ATTNUM ? Anum_pg_attribute_attacl : Anum_pg_class_relacl,
		                       &is_null);
	if (is_null)
		return NIL;
	grants = DatumGetAclP(list);
	for (const AclItem *grant = ACL_DAT(grants); grant < ACL_DAT(grants) + ACL_NUM(grants); grant++)
		if (ACLITEM_GET_PRIVS(*grant) & ACL_SELECT)
			roles = list_append_unique_oid(roles, grant->ai_grantee);
	return list_delete_oid(roles, sql_owner(relation));
}

List *
access_borrowers(Oid part)
{
	List *whole = access_grantees(part, InvalidAttrNumber);

	return list_difference_oid(whole,
	                           list_difference_oid(whole, access_grantees(part, LENT_COLUMN)));
}

static bool
has_own_grant(Oid part, Oid role)
{
	int columns = catalog_class(part)->relnatts;
	List *roles = NIL;
	ListCell *cell;

	for (int column = 0; column <= columns; column++)
		roles = list_concat(roles, access_grantees(part, (AttrNumber) column));
	foreach (cell, list_difference_oid(roles, access_borrowers(part)))
		if (lfirst_oid(cell) == ACL_ID_PUBLIC || has_privs_of_role(role, lfirst_oid(cell)))
			return true;
	return false;
}

bool
access_sees_all(Oid part, const source_table *source, Oid role)
{
	return (source != NULL && source_is_wholly_readable(source, role)) || has_own_grant(part, role);
}

static const COMPAT_PERMISSIONS *
author_entry(const Node *argument)
{
	const Query *query;

	if (!IsA(argument, SubLink))
		return NULL;
	query = castNode(Query, ((const SubLink *) argument)->subselect);
	if (list_length(COMPAT_QUERY_PERMISSIONS(query)) != 1)
		return NULL;
	return linitial(COMPAT_QUERY_PERMISSIONS(query));
}

/*
 * A function in a view runs as the current user, and cannot tell the view from a forged call. But
 * the rewriter notes on each table of a view whose rights it is read by. So this replaces the
 * subquery of ACCESS_AUTHOR with that role, as the statement is planned.
 */
OPST_FUNCTION(opst_author_support);
Datum
opst_author_support(PG_FUNCTION_ARGS)
{
	const SupportRequestSimplify *request = (SupportRequestSimplify *) PG_GETARG_POINTER(0);
	const COMPAT_PERMISSIONS *entry =
		IsA(request, SupportRequestSimplify) ? author_entry(linitial(request->fcall->args)) : NULL;
	FuncExpr *call;

	if (entry == NULL || entry->relid != AccessMethodRelationId)
		PG_RETURN_POINTER(NULL);
	call = copyObject(request->fcall);
	linitial(call->args) = makeConst(OIDOID, AUTHOR_MODIFIER, InvalidOid, sizeof(Oid),
	                                 ObjectIdGetDatum(entry->checkAsUser), false, true);
	PG_RETURN_POINTER(call);
}

static void __attribute__((noreturn)) refuse_call(FunctionCallInfo fcinfo)
{
	ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
	                errmsg("%s is only for the relations that op_follow makes",
	                       get_func_name(fcinfo->flinfo->fn_oid)),
	                errhint("Read those, or call op_series on the table.")));
}

Oid
access_author(FunctionCallInfo fcinfo)
{
	List *arguments = call_arguments(fcinfo->flinfo->fn_expr);
	const Const *author = arguments != NIL ? linitial(arguments) : NULL;

	if (author == NULL || !IsA(author, Const) || author->consttype != OIDOID ||
	    author->consttypmod != AUTHOR_MODIFIER)
		refuse_call(fcinfo);
	return OidIsValid(DatumGetObjectId(author->constvalue)) ? DatumGetObjectId(author->constvalue)
	                                                        : GetUserId();
}

/* The view that has the key, and the roles by whose rights the statement reads it. */
static Oid
find_view(FunctionCallInfo fcinfo, follow_part part, List **readers)
{
	const EState *statement = ((ReturnSetInfo *) fcinfo->resultinfo)->econtext->ecxt_estate;
	const char *key = PG_ARGISNULL(1) ? "" : text_to_cstring(PG_GETARG_TEXT_PP(1));
	Oid view = InvalidOid;
	ListCell *cell;

	if (statement == NULL || statement->es_plannedstmt == NULL)
		refuse_call(fcinfo);
	foreach (cell, COMPAT_PLAN_PERMISSIONS(statement->es_plannedstmt))
	{
		const COMPAT_PERMISSIONS *entry = lfirst(cell);

		if (entry->requiredPerms == 0 || get_rel_relkind(entry->relid) != RELKIND_VIEW ||
		    !parts_is_marked(entry->relid, part, key))
			continue;
		if (OidIsValid(view) && view != entry->relid)
			ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			                errmsg("view %s is a copy of %s", sql_relation(entry->relid),
			                       sql_relation(view)),
			                errhint("Read them in separate statements, or call op_unfollow and "
			                        "op_follow on the copied table.")));
		view = entry->relid;
		*readers = lappend_oid(*readers,
		                       OidIsValid(entry->checkAsUser) ? entry->checkAsUser : GetUserId());
	}
	if (!OidIsValid(view))
		refuse_call(fcinfo);
	return view;
}

static void
load_access(view_access *access, FunctionCallInfo fcinfo, follow_part part)
{
	Oid author = access_author(fcinfo);
	List *readers = NIL;
	Oid view = find_view(fcinfo, part, &readers);
	const followed *found = followed_by_part(view, &part, NULL);
	ListCell *cell;

	if (found != NULL)
	{
		LockRelationOid(found->source, AccessShareLock);
		access->follow =
			followed_with_id(followed_list(found->source, GetActiveSnapshot()), found->id);
	}
	if (access->follow == NULL || !followed_describe(access->follow, &access->source))
		ereport(ERROR,
		        (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		         errmsg("the table or the columns of view %s are missing", sql_relation(view)),
		         errhint("See op_followed, or drop the view.")));
	access->sees_all =
		author == access->source.owner || source_is_wholly_readable(&access->source, author);
	foreach (cell, readers)
		access->sees_all &= access_sees_all(view, &access->source, lfirst_oid(cell));
	if (!access->sees_all && !source_is_readable(&access->source, GetUserId()))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("permission denied for view %s", get_rel_name(view)),
		                errhint("You need SELECT on %s, or a grant that names the view.",
		                        access->source.name)));
	pieces_lock(followed_part(access->follow, PART_PIECES));
	access->shows_pieces =
		access->sees_all && stale_pieces_are_whole(access->follow, &access->source) &&
		!access->follow->state.facts.has_long_sensor &&
		get_fn_expr_argtype(fcinfo->flinfo, SENSOR_ARGUMENT) == access->source.sensors.type;
}

view_access *
access_of_view(FunctionCallInfo fcinfo, follow_part part)
{
	if (fcinfo->flinfo->fn_extra == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
		view_access *access = palloc0(sizeof(view_access));

		load_access(access, fcinfo, part);
		fcinfo->flinfo->fn_extra = access;
		MemoryContextSwitchTo(caller);
	}
	return fcinfo->flinfo->fn_extra;
}

void
access_read_rows(view_access *access, table_reader *reader, const range_set *ranges)
{
	sql_role role;

	if (access->sees_all)
		sql_become_owner(&role, access->source.id);
	reader_begin(reader, &access->source, NULL, ranges, &row_hooks_lenient);
	if (access->sees_all)
		sql_revert(&role);
}
