/* op_follow and op_unfollow: check the request, and then make or drop what following needs. */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/catalog.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_namespace.h"
#include "commands/extension.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/scope.h"
#include "tables/calls/arguments.h"
#include "tables/earlier/earlier.h"
#include "tables/earlier/moving/move.h"
#include "tables/source/citus.h"
#include "tables/source/sql.h"
#include "tables/source/time_unit.h"
#include "tables/upkeep/setup.h"
#include "tables/upkeep/storage.h"
#include "tables/upkeep/triggers.h"
#include "tables/upkeep/upkeep_lock.h"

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
	foreach (cell, find_all_inheritors(source, NoLock, NULL))
	{
		char kind = get_rel_relkind(lfirst_oid(cell));

		if (kind != '\0' && kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE)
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
	followed follow = {.source = source,
	                   .unit = PG_ARGISNULL(5) ? "" : text_to_cstring(PG_GETARG_TEXT_PP(5))};

	if (PG_ARGISNULL(4))
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("time_zone is NULL"),
		                errhint("Leave it out for UTC.")));
	follow.zone = setup_zone_name(text_to_cstring(PG_GETARG_TEXT_PP(4)));
	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		const char *name = !PG_ARGISNULL(1 + role) ? NameStr(*PG_GETARG_NAME(1 + role))
		                   : role != COLUMN_SENSOR ? source_default_names[role]
		                                           : NULL;

		if (role == COLUMN_SENSOR && name != NULL &&
		    strcmp(name, source_default_names[role]) == 0 &&
		    get_attnum(source, name) == InvalidAttrNumber)
			name = NULL;
		followed_add_alias(&follow, role, name);
	}
	followed_find_columns(&follow);
	return follow;
}

/* Refuses a bad request early, before op_follow takes a lock that would hold up writers. */
static void
check_request(const followed *wanted)
{
	source_table source;

	relation_close(source_lock(wanted->source, AccessShareLock), NoLock);
	check_followable(wanted->source);
	followed_require(wanted, &source);
	UnlockRelationOid(wanted->source, AccessShareLock);
	if (!source_is_readable(&source, GetUserId()) || IsCatalogRelationOid(source.id) ||
	    pg_class_aclcheck(source.id, GetUserId(), ACL_TRIGGER) != ACLCHECK_OK ||
	    COMPAT_SCHEMA_ACLCHECK(get_rel_namespace(source.id), GetUserId(), ACL_CREATE) !=
	        ACLCHECK_OK)
		ereport(
			ERROR,
			(errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		     errmsg("permission denied to follow %s", source.name),
		     errhint("You need TRIGGER on it, SELECT on its columns, and CREATE on its schema.")));
}

/*
 * The unit to follow by. 's' is also the default, so it gives way if the rows plainly count a
 * smaller one.
 */
static const char *
unit_of_rows(const followed *wanted, const source_table *source)
{
	source_table copy = *source;

	return time_unit_is_in_doubt(source) ? time_unit_of_rows(&copy, ALL_TIME) : wanted->unit;
}

/* A second call with the same settings mends what has been lost since the first. */
static void
follow_again(followed *follow, const followed *wanted, const source_table *source)
{
	stored_columns columns = follow_state_columns_of(source);
	source_table before;

	if (!followed_describe(follow, &before) || !follow_state_same_columns(&columns, &before) ||
	    (source->axis.per_second != before.axis.per_second &&
	     axis_per_second(unit_of_rows(wanted, source)) != before.axis.per_second) ||
	    strcmp(follow->zone, wanted->zone) != 0)
		ereport(ERROR, (errcode(ERRCODE_DUPLICATE_OBJECT),
		                errmsg("column \"%s\" of %s is already followed, with other settings",
		                       wanted->names[COLUMN_VALUE], source->name),
		                errhint("Call op_unfollow first.")));
	if (follow->is_earlier)
		return;
	triggers_watch_all(follow, ShareRowExclusiveLock);
	storage_mend(follow, source);
}

static void
follow_column(FunctionCallInfo fcinfo)
{
	Oid table = arguments_source(fcinfo, "op_follow");
	followed wanted = settings_of(fcinfo, table);
	source_table source;
	List *follows;
	ListCell *cell;

	check_request(&wanted);
	upkeep_lock(table, ShareRowExclusiveLock);
	followed_require(&wanted, &source);
	if (!earlier_catalog_is_installed())
		move_table(table, true);
	follows = upkeep_follows(table);
	foreach (cell, follows)
	{
		followed *follow = lfirst(cell);

		if (strcmp(follow->names[COLUMN_VALUE], wanted.names[COLUMN_VALUE]) == 0)
		{
			follow_again(follow, &wanted, &source);
			return;
		}
	}
	if (earlier_catalog_is_installed())
		ereport(
			follows != NIL && ((followed *) linitial(follows))->is_earlier ? ERROR : WARNING,
			(errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		     errmsg("%s cannot have all that op_follow makes until opst is updated", source.name),
		     errhint("Run ALTER EXTENSION opst UPDATE.")));
	wanted.unit = unit_of_rows(&wanted, &source);
	source.axis.per_second = axis_per_second(wanted.unit);
	storage_choose_base(&wanted, follows == NIL);
	setup_column(&wanted, &source, get_rel_namespace(table), GetUserId());
}

/*
 * When another extension's script calls op_follow, the parts must belong to the table, and not to
 * that extension.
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
	Oid table = arguments_source(fcinfo, "op_unfollow");
	ListCell *cell;

	if (!has_privs_of_role(GetUserId(), sql_owner(table)))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("must be owner of table %s", get_rel_name(table)),
		                errhint("Have its owner call op_unfollow.")));
	arguments_require_follows(table, earlier_or_present(table, NULL));

	/* A writer locks the table and then the log, so the same order here avoids a deadlock. */
	upkeep_lock(table, AccessExclusiveLock);
	find_all_inheritors(table, AccessExclusiveLock, NULL);
	foreach (cell, arguments_require_follows(table, upkeep_follows(table)))
		if (((followed *) lfirst(cell))->is_earlier)
			move_drop(lfirst(cell));
		else
			storage_drop(lfirst(cell));
	PG_RETURN_VOID();
}
