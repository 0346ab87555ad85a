/* op_follow and op_unfollow. */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_namespace.h"
#include "commands/extension.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "tcop/utility.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "server/scope.h"
#include "tables/source/citus.h"
#include "tables/source/sql.h"
#include "tables/upkeep/follow.h"
#include "tables/upkeep/links.h"
#include "tables/upkeep/storage.h"

List *
follow_latest(Oid source, bool required)
{
	Relation table = source_lock(source, AccessShareLock);
	Snapshot snapshot;
	List *follows;

	CommandCounterIncrement();
	snapshot = RegisterSnapshot(GetLatestSnapshot());
	follows = followed_list(table, snapshot);
	UnregisterSnapshot(snapshot);
	if (follows == NIL && required)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		                errmsg("table %s is not being followed",
		                       quote_identifier(RelationGetRelationName(table))),
		                errhint("Call op_follow on it first.")));
	relation_close(table, NoLock);
	return follows;
}

/* An object lock on a table conflicts with nothing that the server takes. */
void
follow_lock(Oid source)
{
	LockDatabaseObject(RelationRelationId, source, 0, ExclusiveLock);
}

static void
describe(source_table *source, const followed *follow)
{
	Relation table = relation_open(follow->source, NoLock);
	source_choice choice = followed_choice(follow);

	source_describe(source, table, &choice);
	relation_close(table, NoLock);
	if (source->holds_series)
		ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH),
		                errmsg("column \"%s\" holds series already", follow->names[COLUMN_VALUE]),
		                errhint("The table functions read it as it is. For @> and op_search, index "
		                        "it USING opst.")));
}

/* As AT TIME ZONE reads it, under a name that means the same whatever the abbreviations are. */
static const char *
zone_name(const char *given)
{
	const char *name;

	if (given == NULL)
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("time_zone is NULL"),
		                errhint("Leave it out for UTC.")));
	name = pg_get_timezone_name(calendar_zone_or_abbreviation(given));
	return strcmp(name, "<+00>-00") == 0 ? "UTC" : name;
}

followed *
follow_prepare(followed *follow, source_table *source)
{
	ListCell *cell;

	describe(source, follow);
	if (OidIsValid(follow->log))
		storage_mend(follow, source);
	else
	{
		follow->zone = zone_name(follow->zone);
		storage_create(follow, source, BOOTSTRAP_SUPERUSERID);
	}
	foreach (cell, follow_latest(follow->source, true))
		if (((followed *) lfirst(cell))->log == follow->log)
			follow = lfirst(cell);
	describe(source, follow);
	return follow;
}

Oid
follow_source_argument(FunctionCallInfo fcinfo, const char *call)
{
	PreventCommandIfReadOnly(call);
	if (PG_ARGISNULL(0))
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("source is NULL"),
		                errhint("Name a table.")));
	relation_close(source_lock(PG_GETARG_OID(0), AccessShareLock), NoLock);
	return PG_GETARG_OID(0);
}

static void
check_followable(Oid source)
{
	ListCell *cell;

	if (citus_has_table(source))
		ereport(ERROR,
		        (errcode(ERRCODE_WRONG_OBJECT_TYPE),
		         errmsg("changes to \"%s\" cannot be followed, as Citus keeps its rows in shards",
		                get_rel_name(source)),
		         errhint("op_find and the other table functions work without op_follow, on the "
		                 "workers. For more speed, keep a distributed table of opseries_agg by "
		                 "sensor and day, and ask that.")));
	foreach (cell, find_all_inheritors(source, AccessShareLock, NULL))
	{
		char kind = get_rel_relkind(lfirst_oid(cell));

		if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE)
			ereport(
				ERROR,
				(errcode(ERRCODE_WRONG_OBJECT_TYPE),
			     errmsg("changes to \"%s\" cannot be followed, as it is not a table on this server",
			            get_rel_name(lfirst_oid(cell))),
			     errhint("op_find and the other table functions work without op_follow. Follow the "
			             "tables that hold the rows.")));
	}
}

static followed
settings_of(FunctionCallInfo fcinfo, Oid source)
{
	followed follow = {
		.source = source,
		.schema = get_rel_namespace(source),
		.zone = zone_name(PG_ARGISNULL(4) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(4))),
		.unit = PG_ARGISNULL(5) ? "" : text_to_cstring(PG_GETARG_TEXT_PP(5))};

	for (int role = 0; role < COLUMN_ROLES; role++)
		follow.names[role] = !PG_ARGISNULL(1 + role) ? NameStr(*PG_GETARG_NAME(1 + role))
		                     : role != COLUMN_SENSOR ? source_default_names[role]
		                                             : NULL;
	if (follow.names[COLUMN_SENSOR] != NULL &&
	    strcmp(follow.names[COLUMN_SENSOR], source_default_names[COLUMN_SENSOR]) == 0 &&
	    get_attnum(source, follow.names[COLUMN_SENSOR]) == InvalidAttrNumber)
		follow.names[COLUMN_SENSOR] = NULL;
	return follow;
}

static void
check_privileges(const source_table *source, Oid schema)
{
	if (!source_is_readable(source) ||
	    pg_class_aclcheck(source->id, GetUserId(), ACL_TRIGGER) != ACLCHECK_OK ||
	    COMPAT_SCHEMA_ACLCHECK(schema, GetUserId(), ACL_CREATE) != ACLCHECK_OK)
		ereport(
			ERROR,
			(errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		     errmsg("permission denied to follow %s", source->name),
		     errhint("You need TRIGGER on it, SELECT on its columns, and CREATE on its schema.")));
}

/* A second call with the same settings mends what has been lost since the first. */
static void
follow_again(followed *follow, const followed *wanted, const source_table *source)
{
	source_table before;

	follow = follow_prepare(follow, &before);
	if (strcmp(follow_state_signature(source), follow_state_signature(&before)) != 0 ||
	    source->axis.per_second != before.axis.per_second ||
	    strcmp(follow->zone, wanted->zone) != 0)
		ereport(ERROR, (errcode(ERRCODE_DUPLICATE_OBJECT),
		                errmsg("column \"%s\" of %s is already followed, with other settings",
		                       wanted->names[COLUMN_VALUE], source->name),
		                errhint("Call op_unfollow first.")));
	links_mend(follow, true);
}

static void
follow_column(FunctionCallInfo fcinfo)
{
	Oid table = follow_source_argument(fcinfo, "op_follow");
	followed wanted = settings_of(fcinfo, table);
	source_table source, other;
	List *follows;
	ListCell *cell;

	check_followable(table);
	describe(&source, &wanted);
	check_privileges(&source, wanted.schema);
	follow_lock(table);
	follows = follow_latest(table, false);
	foreach (cell, follows)
	{
		followed *follow = lfirst(cell);

		if (strcmp(follow->names[COLUMN_VALUE], wanted.names[COLUMN_VALUE]) == 0)
		{
			follow_again(follow, &wanted, &source);
			return;
		}
		if (!OidIsValid(follow->log))
			follow_prepare(follow, &other);
	}
	storage_choose_base(&wanted, &source, follows == NIL);
	storage_create(&wanted, &source, GetUserId());
}

/*
 * The update script calls it too, and what it makes there is the user's, not part of the extension.
 */
SCOPED_FUNCTION(op_follow, RETURNS_VALUE)
{
	bool in_script = creating_extension;

	creating_extension = false;
	PG_TRY();
	follow_column(fcinfo);
	PG_FINALLY();
	creating_extension = in_script;
	PG_END_TRY();
	PG_RETURN_VOID();
}

SCOPED_FUNCTION(op_unfollow, RETURNS_VALUE)
{
	Oid table = follow_source_argument(fcinfo, "op_unfollow");
	ListCell *cell;

	if (!has_privs_of_role(GetUserId(), sql_owner(table)))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("must be owner of table %s", get_rel_name(table)),
		                errhint("Have its owner call op_unfollow.")));
	follow_lock(table);

	/* Before the log, which a writer locks second. */
	LockRelationOid(table, AccessExclusiveLock);
	find_all_inheritors(table, AccessExclusiveLock, NULL);
	foreach (cell, follow_latest(table, true))
		storage_drop(lfirst(cell));
	PG_RETURN_VOID();
}
