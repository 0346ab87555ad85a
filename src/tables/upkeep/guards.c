/*
 * Keeps the grants and row security of the shown parts in step with the source. It acts as a
 * superuser, whose grants are recorded as the owner's.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_policy.h"
#include "commands/policy.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "tables/shown/access.h"
#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/upkeep/guards.h"

#define POLICY_NAME "op_follow"

#define GRANTEE_SQL "CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END"

void
guards_strip(Oid part, bool all)
{
	ListCell *cell;
	sql_role role;

	sql_become_superuser(&role);
	foreach (cell, sql_strings("SELECT DISTINCT " GRANTEE_SQL " FROM pg_class, aclexplode(relacl) "
	                           "WHERE oid = %u AND grantee <> relowner",
	                           part))
		sql_define("REVOKE %s ON %s FROM %s CASCADE", all ? "ALL" : "SELECT", sql_relation(part),
		           (char *) lfirst(cell));
	sql_revert(&role);
}

static List *
both(List *some, List *others)
{
	return list_difference_oid(some, list_difference_oid(some, others));
}

/*
 * The roles with a direct grant to read the source. Members of those are left out, since no event
 * tells when a membership ends.
 */
List *
guards_readers(const followed *follow)
{
	List *by_columns = NIL;
	ListCell *cell;

	for (int role = COLUMN_VALUE; role >= 0 && followed_has_columns(follow); role--)
		foreach (cell, followed_columns_of(follow, role, follow->names[role]))
		{
			List *roles = access_grantees(follow->source, get_attnum(follow->source, lfirst(cell)));

			by_columns = role == COLUMN_VALUE ? roles : both(by_columns, roles);
		}
	return list_union_oid(access_grantees(follow->source, InvalidAttrNumber), by_columns);
}

/* Grants or revokes SELECT on the whole part, on the column that marks a lent grant, or on both. */
static void
for_each_role(const char *verb, bool whole, bool mark, Oid part, List *roles)
{
	const char *column = quote_identifier(get_attname(part, LENT_COLUMN, false));
	ListCell *cell;
	sql_role role;

	if (roles == NIL)
		return;
	sql_become_superuser(&role);
	foreach (cell, roles)
		sql_define("%s %s%s%s ON %s %s %s", verb, whole ? "SELECT" : "", whole && mark ? ", " : "",
		           mark ? psprintf("SELECT (%s)", column) : "", sql_relation(part),
		           verb[0] == 'G' ? "TO" : "FROM", sql_role_name(lfirst_oid(cell)));
	sql_revert(&role);
}

void
guards_lend(Oid part, List *roles)
{
	List *granted = list_make1_oid(sql_owner(part));

	for (int column = 0; column <= catalog_class(part)->relnatts; column++)
		granted = list_concat(granted, access_grantees(part, (AttrNumber) column));
	for_each_role("GRANT", true, true, part, list_difference_oid(roles, granted));
}

void
guards_mark(Oid part, List *roles)
{
	for_each_role("GRANT", false, true, part, roles);
}

void
guards_unmark(Oid part, List *roles)
{
	for_each_role("REVOKE", false, true, part, both(access_borrowers(part), roles));
}

void
guards_recall(const followed *follow)
{
	List *readers = guards_readers(follow);

	for (follow_part part = FIRST_SHOWN_PART; part < FOLLOW_PARTS; part++)
	{
		Oid id = followed_part(follow, part);

		if (OidIsValid(id))
			for_each_role("REVOKE", true, false, id,
			              list_difference_oid(access_borrowers(id), readers));
	}
}

static bool
has_policy(Oid table)
{
	return OidIsValid(get_relation_policy_oid(table, POLICY_NAME, true));
}

void
guards_add_policy(Oid part)
{
	sql_role role;

	if (get_rel_relkind(part) != RELKIND_RELATION || has_policy(part))
		return;
	sql_become_superuser(&role);
	sql_define(
		"CREATE POLICY " POLICY_NAME " ON %s USING (%s.opst_shows_row(%s, %s.*)) WITH CHECK (true)",
		sql_relation(part), sql_own_schema(), ACCESS_AUTHOR, quote_identifier(get_rel_name(part)));
	sql_revert(&role);
}

/*
 * Whether a part's row security should change. It is never turned off where the owner has added
 * policies.
 */
static bool
wants_change(Form_pg_class table, Form_pg_class source)
{
	bool was_on = table->relrowsecurity, was_forced = table->relforcerowsecurity;
	bool is_ours = has_policy(table->oid) &&
	               list_length(catalog_rows(PolicyRelationId, PolicyPolrelidPolnameIndexId,
	                                        Anum_pg_policy_polrelid, table->oid)) == 1;

	table->relrowsecurity = source->relrowsecurity || (was_on && !is_ours);
	table->relforcerowsecurity =
		(source->relrowsecurity && source->relforcerowsecurity) || (was_forced && !is_ours);
	return table->relrowsecurity != was_on || table->relforcerowsecurity != was_forced;
}

/* Not by ALTER TABLE, whose lock the source's writers could meet through a trigger. */
void
guards_match_row_security(const followed *follow)
{
	Form_pg_class source = catalog_class(follow->source);

	for (follow_part part = FIRST_SHOWN_PART; part < FOLLOW_PARTS; part++)
	{
		Oid id = followed_part(follow, part);
		HeapTuple row;

		if (get_rel_relkind(id) != RELKIND_RELATION || !wants_change(catalog_class(id), source))
			continue;
		LockRelationOid(id, ShareUpdateExclusiveLock);
		row = catalog_class_row(id);
		if (row != NULL && wants_change((Form_pg_class) GETSTRUCT(row), source))
			catalog_update(RelationRelationId, row);
		CommandCounterIncrement();
	}
}

List *
guards_save(Oid part)
{
	List *statements;
	sql_role role;

	sql_become_superuser(&role);
	statements = sql_strings(
		"SELECT format('GRANT %%s %%s ON %%s TO %%s %%s', privilege_type, columns, %s, " GRANTEE_SQL
		", CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END) "
		"FROM (SELECT '', relacl FROM pg_class WHERE oid = %u UNION ALL "
		"      SELECT format('(%%I)', attname), attacl FROM pg_attribute WHERE attrelid = %u) "
		"  AS lists (columns, grants), aclexplode(grants)",
		quote_literal_cstr(sql_relation(part)), part, part);
	sql_revert(&role);
	return lcons(
		psprintf("ALTER VIEW %s OWNER TO %s", sql_relation(part), sql_role_name(sql_owner(part))),
		statements);
}
