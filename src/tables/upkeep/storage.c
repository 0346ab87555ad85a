/* The tables and views. All belong to the source's owner, and the private ones have no grants. */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_class.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "tables/source/sql.h"
#include "tables/stored/change_log.h"
#include "tables/upkeep/days.h"
#include "tables/upkeep/definitions.h"
#include "tables/upkeep/links.h"
#include "tables/upkeep/storage.h"

#define LONGEST_SUFFIX 8

static bool
is_table(const followed *follow, follow_part part)
{
	return get_rel_relkind(followed_part(follow, part)) == RELKIND_RELATION;
}

/*
 * A statement for each grant on a relation, from a format with its privilege, its name and the
 * role.
 */
static List *
for_each_grant(Oid relation, const char *format)
{
	return sql_strings("SELECT format(%s, privilege_type, %s, CASE grantee WHEN 0 THEN 'PUBLIC' "
	                   "ELSE grantee::regrole::text END) "
	                   "FROM pg_class, aclexplode(relacl) WHERE oid = %u AND grantee <> relowner",
	                   quote_literal_cstr(format), quote_literal_cstr(sql_relation(relation)),
	                   relation);
}

static void
run_all(List *statements)
{
	ListCell *cell;

	foreach (cell, statements)
		sql_run("%s", (char *) lfirst(cell));
}

/*
 * It then goes with the source, as an index does. A dump leaves this out, so it is done again after
 * one.
 */
static void
tie_to_source(Oid relation, Oid source)
{
	ObjectAddress part, table;

	ObjectAddressSet(part, RelationRelationId, relation);
	ObjectAddressSet(table, RelationRelationId, source);
	deleteDependencyRecordsForSpecific(RelationRelationId, relation, DEPENDENCY_AUTO,
	                                   RelationRelationId, source);
	recordDependencyOn(&part, &table, DEPENDENCY_AUTO);
	CommandCounterIncrement();
}

/* Default privileges hold only for what users read, and only if they are the caller's own. */
static void
create_missing(const followed *follow, const source_table *source, Oid creator)
{
	Oid caller = GetUserId();
	List *made = NIL;
	ListCell *cell;
	sql_role role;

	sql_become(&role, creator);
	for (follow_part part = 0; part < FOLLOW_PARTS; part++)
	{
		if (OidIsValid(followed_part(follow, part)))
			continue;
		definitions_create(follow, source, part);
		made = lappend_int(made, part);
	}
	sql_revert(&role);

	sql_become(&role, BOOTSTRAP_SUPERUSERID);
	foreach (cell, made)
	{
		Oid relation = followed_part(follow, lfirst_int(cell));

		sql_run("ALTER TABLE %s OWNER TO %s", sql_relation(relation), sql_role_name(source->owner));
		if (lfirst_int(cell) < PART_MATCHES || creator != caller)
			run_all(for_each_grant(relation, "REVOKE %s ON %s FROM %s CASCADE"));
		else if (!has_privs_of_role(caller, source->owner))
			sql_run("GRANT ALL ON %s TO %s", sql_relation(relation), sql_role_name(caller));
		tie_to_source(relation, source->id);
	}

	/* A real _days table is filled from the pieces, by its own owner. */
	if (is_table(follow, PART_DAYS) && sql_owner(followed_part(follow, PART_DAYS)) != source->owner)
		sql_run("GRANT SELECT ON %s TO %s", followed_part_sql(follow, PART_PIECES),
		        sql_role_name(sql_owner(followed_part(follow, PART_DAYS))));
	sql_revert(&role);
}

static void
drop_parts(const followed *follow, follow_part first, follow_part last, bool tables_too)
{
	for (int part = (int) last; part >= (int) first; part--)
	{
		char kind = get_rel_relkind(followed_part(follow, part));

		if (kind == RELKIND_VIEW ||
		    (kind == RELKIND_RELATION && (tables_too || part < PART_MATCHES)))
			sql_run("DROP %s %s", kind == RELKIND_VIEW ? "VIEW" : "TABLE",
			        followed_part_sql(follow, part));
	}
}

static bool
has_key_type(Oid table, const sensor_kind *kind)
{
	Oid type, collation;
	int32 typmod;

	get_atttypetypmodcoll(table, 1, &type, &typmod, &collation);
	return getBaseType(type) == kind->type && collation == kind->collation;
}

/*
 * As their owners, since a cast can run code. Sensors that cannot be cast are dropped, to be found
 * again.
 */
static void
retype_users_tables(const followed *follow, const source_table *source, bool only_if_needed)
{
	for (follow_part part = PART_MATCHES; part < FOLLOW_PARTS && source_has_sensor(source); part++)
	{
		Oid table = followed_part(follow, part), function;
		sql_role role;
		bool casts;

		if (!is_table(follow, part) || (only_if_needed && has_key_type(table, &source->sensors)))
			continue;
		casts = find_coercion_pathway(source->sensors.type, get_atttype(table, 1),
		                              COERCION_ASSIGNMENT, &function) != COERCION_PATH_NONE;
		sql_become(&role, sql_owner(table));
		if (!casts)
			sql_run("DELETE FROM %s", sql_relation(table));
		sql_run("ALTER TABLE %s ALTER sensor TYPE %s USING %s", sql_relation(table),
		        definitions_key_type(&source->sensors), casts ? "sensor" : "NULL");
		sql_revert(&role);
	}
}

static void
write_state(const followed *follow, const source_table *source)
{
	Relation table =
		followed_open(follow, PART_STATE, follow_state_types, STATE_COLUMNS, RowExclusiveLock);

	if (table == NULL)
		return;
	follow_state_write(
		&(follow_state){.refreshed_at = DT_NOBEGIN, .patterns = follow->state.patterns}, table,
		source);
	relation_close(table, NoLock);
}

void
storage_create(followed *follow, const source_table *source, Oid creator)
{
	bool was_followed = links_drop_old(source->id);

	for (follow_part part = 0; part < PART_MATCHES; part++)
		if (OidIsValid(followed_part(follow, part)))
			ereport(ERROR,
			        (errcode(ERRCODE_DUPLICATE_TABLE),
			         errmsg("relation %s already exists", followed_part_sql(follow, part)),
			         errhint("Rename or drop it; following %s needs that name.", source->name)));
	retype_users_tables(follow, source, true);
	create_missing(follow, source, creator);
	follow->log = followed_part(follow, PART_LOG);
	follow->owner = source->owner;
	follow->trigger = get_rel_name(follow->log);
	links_create(follow);
	write_state(follow, source);

	/* The older release had matched all but the days in its own queue. */
	if (!was_followed)
		change_log_add_everything(follow->log);
}

/* Whether a table has the columns that 0.1.0 gave it, and so is left over from following. */
static bool
is_left_over(const followed *follow, follow_part part)
{
	Oid table = followed_part(follow, part);

	return is_table(follow, part) && has_privs_of_role(GetUserId(), sql_owner(table)) &&
	       get_attnum(table, "sensor") == 1 &&
	       (part == PART_MATCHES ? get_attnum(table, "found_at") == 6
	                             : get_attnum(table, "day") == 2) &&
	       (part != PART_DAYS || source_type_is_series(get_atttype(table, 3)));
}

/* Clears away a log whose source has gone, or has lost its trigger. */
static bool
claim_base(const followed *follow, const source_table *source)
{
	Oid log = followed_part(follow, PART_LOG);
	const followed *old = followed_link(log);

	if (OidIsValid(log) && get_attnum(log, "last_time") == 4 &&
	    has_privs_of_role(GetUserId(), sql_owner(log)) &&
	    (old == NULL || (old->source == source->id && !links_exist(old))))
		drop_parts(follow, PART_LOG, PART_CHANGES, false);
	for (follow_part part = 0; part < FOLLOW_PARTS; part++)
		if (OidIsValid(followed_part(follow, part)) &&
		    (part < PART_MATCHES || !is_left_over(follow, part)))
			return false;
	return true;
}

void
storage_choose_base(followed *follow, const source_table *source, bool first)
{
	const char *table = get_rel_name(source->id);
	const char *with_column = psprintf("%s_%s", table, source->columns[COLUMN_VALUE].name);

	for (int attempt = first ? 0 : 1;; attempt++)
	{
		const char *name = attempt == 0 ? table : with_column;
		const char *number = attempt > 1 ? psprintf("%d", attempt) : "";
		int room = NAMEDATALEN - 1 - LONGEST_SUFFIX - (int) strlen(number);

		follow->base =
			psprintf("%.*s%s", pg_mbcliplen(name, (int) strlen(name), room), name, number);
		if (claim_base(follow, source))
			break;
		CHECK_FOR_INTERRUPTS();
	}
	if (strcmp(follow->base, table) != 0)
		ereport(NOTICE,
		        (errmsg("the matches of column \"%s\" go to %s", source->columns[COLUMN_VALUE].name,
		                followed_part_sql(follow, PART_MATCHES))));
}

static void
change_owner(const followed *follow, const source_table *source)
{
	if (!has_privs_of_role(GetUserId(), source->owner))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("%s has a new owner since it was followed", source->name),
		                errhint("Have that owner call op_refresh once.")));
	for (follow_part part = 0; part < FOLLOW_PARTS; part++)
	{
		Oid relation = followed_part(follow, part);
		sql_role role;

		if (!OidIsValid(relation) || sql_owner(relation) != follow->owner)
			continue;
		sql_become(&role, BOOTSTRAP_SUPERUSERID);
		sql_run("ALTER TABLE %s OWNER TO %s", sql_relation(relation), sql_role_name(source->owner));
		sql_revert(&role);
	}
}

/*
 * The views keep their grants. With the same key they are replaced in place, for the views on them.
 */
static void
change_types(const followed *follow, const source_table *source)
{
	bool same_key = has_key_type(follow->log, &source->sensors);
	List *grants = NIL;
	sql_role role;

	if (!same_key)
		retype_users_tables(follow, source, false);
	sql_become(&role, BOOTSTRAP_SUPERUSERID);
	if (same_key && get_rel_relkind(followed_part(follow, PART_DAYS)) == RELKIND_VIEW)
		sql_run("CREATE OR REPLACE VIEW %s AS %s", followed_part_sql(follow, PART_DAYS),
		        days_query(follow, source, "true"));
	for (follow_part part = PART_DAYS; part < FOLLOW_PARTS && !same_key; part++)
		if (get_rel_relkind(followed_part(follow, part)) == RELKIND_VIEW)
			grants = list_concat(
				grants, for_each_grant(followed_part(follow, part), "GRANT %s ON %s TO %s"));
	sql_revert(&role);
	if (same_key)
		return;

	sql_become(&role, source->owner);
	drop_parts(follow, PART_DAYS, PART_CHANGES, false);
	drop_parts(follow, PART_PIECES, PART_PIECES, false);
	sql_run("ALTER TABLE %s ALTER sensor TYPE %s USING NULL", sql_relation(follow->log),
	        definitions_key_type(&source->sensors));
	sql_revert(&role);
	create_missing(follow, source, BOOTSTRAP_SUPERUSERID);
	sql_become(&role, BOOTSTRAP_SUPERUSERID);
	run_all(grants);
	sql_revert(&role);
}

void
storage_mend(followed *follow, const source_table *source)
{
	const follow_state *state = &follow->state;
	bool new_owner = follow->owner != source->owner;
	bool new_types = !state->found || strcmp(state->signature, follow_state_signature(source)) != 0;

	if (new_owner)
		change_owner(follow, source);
	follow->owner = source->owner;
	if (new_types)
		change_types(follow, source);
	for (follow_part part = 0; part < FOLLOW_PARTS && !state->is_local; part++)
		if (OidIsValid(followed_part(follow, part)) &&
		    (part < PART_MATCHES || !is_table(follow, PART_CHANGES)) &&
		    sql_owner(followed_part(follow, part)) == source->owner)
			tie_to_source(followed_part(follow, part), source->id);
	if (new_owner || new_types || !state->is_local)
	{
		write_state(follow, source);
		change_log_add_everything(follow->log);
	}
}

void
storage_drop(const followed *follow)
{
	if (OidIsValid(follow->log))
		links_drop(follow);
	else
		links_drop_old(follow->source);
	drop_parts(follow, OidIsValid(follow->log) ? PART_LOG : PART_MATCHES, PART_CHANGES, true);
	if (OidIsValid(follow->log) && get_rel_name(follow->log) != NULL)
		sql_run("DROP TABLE %s", sql_relation(follow->log));
}
