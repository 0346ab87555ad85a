/*
 * Names, creates, mends and drops the parts of a followed column. They all belong to the source's
 * owner.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/namespace.h"
#include "catalog/pg_authid.h"
#include "commands/tablecmds.h"
#include "common/hashfn.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "tables/earlier/earlier.h"
#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/stored/change_log.h"
#include "tables/stored/pieces.h"
#include "tables/upkeep/definitions.h"
#include "tables/upkeep/guards.h"
#include "tables/upkeep/patterns.h"
#include "tables/upkeep/publications.h"
#include "tables/upkeep/retype.h"
#include "tables/upkeep/storage.h"
#include "tables/upkeep/triggers.h"

#define LONGEST_SUFFIX 8

/* `name` with a number, and room for a part's suffix. */
static const char *
numbered(const char *name, int number)
{
	const char *digits = number > 1 ? psprintf("%d", number) : "";
	int room = NAMEDATALEN - 1 - LONGEST_SUFFIX - (int) strlen(digits);

	CHECK_FOR_INTERRUPTS();
	return psprintf("%.*s%s", pg_mbcliplen(name, (int) strlen(name), room), name, digits);
}

static const char *
part_name(const char *base, follow_part part)
{
	return psprintf("%s_%s", base, parts_names[part]);
}

static bool
is_free(const char *name, Oid schema)
{
	return !OidIsValid(get_relname_relid(name, schema)) &&
	       !SearchSysCacheExists2(TYPENAMENSP, CStringGetDatum(name), ObjectIdGetDatum(schema));
}

static bool
is_free_base(const char *base, Oid schema)
{
	for (follow_part part = 0; part < FOLLOW_PARTS; part++)
		if (!is_free(part_name(base, part), schema))
			return false;
	return true;
}

/*
 * The key that marks the parts. It comes from their names, so the same steps give the same schema
 * on any server.
 */
void
storage_set_key(followed *follow, Oid schema)
{
	const char *whole = psprintf("%s.%s", get_namespace_name_or_temp(schema), follow->base);

	follow->key =
		psprintf("%012llx", (unsigned long long) (hash_bytes_extended((const unsigned char *) whole,
	                                                                  (int) strlen(whole), 0) >>
	                                              16));
}

void
storage_choose_base(followed *follow, bool first)
{
	const char *table = get_rel_name(follow->source), *value = follow->names[COLUMN_VALUE];
	Oid schema = get_rel_namespace(follow->source);
	int attempt = first ? 0 : 1;

	do
		follow->base = numbered(attempt == 0 ? table : psprintf("%s_%s", table, value), attempt);
	while (attempt++, !is_free_base(follow->base, schema));
	storage_set_key(follow, schema);
	if (strcmp(follow->base, table) != 0)
		ereport(NOTICE,
		        (errmsg("the matches of column \"%s\" go to %s", value,
		                quote_qualified_identifier(get_namespace_name(schema),
		                                           part_name(follow->base, PART_MATCHES)))));
}

void
storage_tie(followed *follow, Oid relation)
{
	recordDependencyOn(&(ObjectAddress){RelationRelationId, relation, 0},
	                   &(ObjectAddress){RelationRelationId, follow->source, TIED_COLUMN},
	                   DEPENDENCY_AUTO);
	CacheInvalidateRelcacheByRelid(follow->source);
	CommandCounterIncrement();
	follow->tied = parts_tied_to(follow->source);
}

static bool
is_stray(const followed *follow, Oid relation, follow_part part)
{
	return OidIsValid(relation) && parts_is_marked(relation, part, follow->key) &&
	       !OidIsValid(parts_source_of(relation, NULL));
}

/*
 * Finds a part that has its mark but no dependency, as after a restore. Anyone can copy a mark, so
 * one with another owner counts only if the caller has both owners' rights.
 */
static Oid
find_stray(const followed *follow, follow_part part)
{
	Oid owner = sql_owner(follow->source);
	Oid named = get_relname_relid(part_name(follow->base, part), get_rel_namespace(follow->source));
	ListCell *cell;

	if (is_stray(follow, named, part) &&
	    (sql_owner(named) == owner ||
	     (part >= FIRST_SHOWN_PART && has_privs_of_role(GetUserId(), owner) &&
	      has_privs_of_role(GetUserId(), sql_owner(named)))))
		return named;
	foreach (cell, parts_marked_anywhere(part, follow->key))
		if (is_stray(follow, lfirst_oid(cell), part) && sql_owner(lfirst_oid(cell)) == owner)
			return lfirst_oid(cell);
	return InvalidOid;
}

bool
storage_adopt(followed *follow, follow_part first)
{
	bool has_new_log = false;

	for (follow_part part = first; part < FOLLOW_PARTS; part++)
	{
		Oid stray = OidIsValid(followed_part(follow, part)) ? InvalidOid : find_stray(follow, part);

		if (OidIsValid(stray))
			storage_tie(follow, stray);
		has_new_log |= OidIsValid(stray) && part == PART_LOG;
	}
	return has_new_log;
}

/* Not by ALTER TABLE, whose lock on the log the writers would meet. */
static void
set_owner(Oid part, Oid owner)
{
	ATExecChangeOwner(part, owner, true, ShareUpdateExclusiveLock);
	CommandCounterIncrement();
}

/*
 * Sets a new part's grants. Its creator may add triggers only if they see every row, since a
 * trigger would show them hidden matches.
 */
static void
guard_new_part(followed *follow, const source_table *source, Oid id, follow_part part, Oid creator)
{
	sql_role role;

	guards_strip(id, part < FIRST_SHOWN_PART || !OidIsValid(creator));
	if (part < FIRST_SHOWN_PART)
		return;
	triggers_write_mark(follow, id, part, NIL);
	guards_lend(id, guards_readers(follow));
	if (!OidIsValid(creator) || has_privs_of_role(creator, sql_owner(id)))
		return;
	sql_become_superuser(&role);
	sql_define("GRANT INSERT%s ON %s TO %s",
	           source_is_wholly_readable(source, creator)
	               ? ", UPDATE, DELETE, TRUNCATE, REFERENCES, TRIGGER"
	               : "",
	           sql_relation(id), sql_role_name(creator));
	sql_revert(&role);
}

static void
create_part(followed *follow, const source_table *source, follow_part part, Oid schema, Oid creator)
{
	const char *publication =
		part == PART_MATCHES && !isTempNamespace(schema) ? publications_taking(schema) : NULL;
	const char *name = part_name(follow->base, part);
	sql_role role;
	Oid id;

	for (int number = 2; !is_free(name, schema); number++)
		name = part_name(numbered(follow->base, number), part);
	sql_become(&role, OidIsValid(creator) ? creator : BOOTSTRAP_SUPERUSERID);
	definitions_create(follow, source, part,
	                   quote_qualified_identifier(get_namespace_name(schema), name),
	                   publication != NULL);
	sql_revert(&role);
	id = get_relname_relid(name, schema);
	set_owner(id, source->owner);
	guard_new_part(follow, source, id, part, creator);
	storage_tie(follow, id);
	if (publication != NULL)
		publications_warn_unlogged(id, publication);
}

/* The views and policies need functions that an earlier catalog lacks, and come with the update. */
bool
storage_create_missing(followed *follow, const source_table *source, Oid schema, Oid creator)
{
	bool has_new_log = !OidIsValid(followed_part(follow, PART_LOG));
	bool is_early = earlier_catalog_is_installed();

	for (follow_part part = 0; part < FOLLOW_PARTS; part++)
		if (!OidIsValid(followed_part(follow, part)) && (part < PART_DAYS || !is_early))
			create_part(follow, source, part, schema, creator);
	for (follow_part part = FIRST_SHOWN_PART; part < FOLLOW_PARTS && !is_early; part++)
		guards_add_policy(followed_part(follow, part));
	guards_match_row_security(follow);
	return has_new_log;
}

/* A shown part that someone has given to a third role stays with it. */
void
storage_match_owner(const followed *follow)
{
	Oid owner = sql_owner(follow->source), old_owner = InvalidOid;

	for (follow_part part = 0; part < FOLLOW_PARTS; part++)
	{
		Oid id = followed_part(follow, part);

		if (!OidIsValid(id) || sql_owner(id) == owner)
			continue;
		if (part < FIRST_SHOWN_PART)
			old_owner = sql_owner(id);
		if (sql_owner(id) == old_owner)
			set_owner(id, owner);
	}
}

static void
drop_part(followed *follow, follow_part part)
{
	Oid id = followed_part(follow, part);

	if (OidIsValid(id))
		catalog_drop(RelationRelationId, id);
	follow->tied = parts_tied_to(follow->source);
}

/* A new part goes in the schema of the others, as the source may have been moved away from them. */
static Oid
schema_of_parts(const followed *follow)
{
	return get_rel_namespace(follow->tied != NIL ? linitial_oid(follow->tied) : follow->source);
}

void
storage_match_types(followed *follow, const source_table *source)
{
	Oid pieces = followed_part(follow, PART_PIECES);

	if (OidIsValid(pieces) && !pieces_are_sound(pieces, &source->sensors))
	{
		Oid schema = get_rel_namespace(pieces);

		drop_part(follow, PART_PIECES);
		create_part(follow, source, PART_PIECES, schema, InvalidOid);
	}
	for (follow_part part = FIRST_SHOWN_PART; part < FOLLOW_PARTS; part++)
	{
		Oid remade = retype_part(follow, source, part);

		if (OidIsValid(remade))
			storage_tie(follow, remade);
	}
}

static bool
has_any_part(const followed *follow)
{
	for (follow_part part = 0; part < FOLLOW_PARTS; part++)
		if (OidIsValid(followed_part(follow, part)))
			return true;
	return false;
}

static void
mend_shapes(const followed *follow, const source_table *source)
{
	Oid id = followed_part(follow, PART_PIECES);
	sensor_kind kind = source->sensors;
	piece_store pieces;
	sql_role role;

	pieces_require(&pieces, id, &kind, NULL, AccessShareLock);
	pieces_close(&pieces);
	if (pieces.shapes != NULL)
		return;
	sql_become_superuser(&role);
	definitions_index_shapes(sql_relation(id));
	sql_revert(&role);
}

/*
 * Restores a part's dropped mark. Its dependency on the source shows that it is ours, and its name
 * which part it is.
 */
static void
mark_again(followed *follow, follow_part part)
{
	Oid named = get_relname_relid(part_name(follow->base, part), schema_of_parts(follow));

	if (OidIsValid(followed_part(follow, part)) || !list_member_oid(follow->tied, named))
		return;
	if (part == PART_MATCHES)
		patterns_record(follow, named, patterns_with_matches(named));
	else
		triggers_write_mark(follow, named, part, NIL);
}

bool
storage_mend(followed *follow, const source_table *source)
{
	bool has_new_log;

	for (follow_part part = FIRST_SHOWN_PART; part < FOLLOW_PARTS; part++)
		mark_again(follow, part);
	has_new_log = storage_adopt(follow, 0);

	/* A table that was restored alone may stand beside the one that has its old parts. */
	if (!has_any_part(follow) && !is_free_base(follow->base, get_rel_namespace(follow->source)))
		storage_choose_base(follow, true);
	storage_match_owner(follow);

	/* Writers leave an unsound log alone, so they do not meet the lock that dropping it takes. */
	if (!OidIsValid(change_log_address(follow).table))
		drop_part(follow, PART_LOG);
	if (!follow_state_is_sound(followed_part(follow, PART_STATE)))
		drop_part(follow, PART_STATE);
	storage_match_types(follow, source);
	has_new_log |= storage_create_missing(follow, source, schema_of_parts(follow), InvalidOid);
	mend_shapes(follow, source);
	guards_recall(follow);
	for (int role = 0; role < COLUMN_ROLES; role++)
		followed_add_alias(follow, role, follow->names[role]);
	triggers_write_settings(follow);
	return has_new_log;
}

void
storage_drop(followed *follow)
{
	storage_adopt(follow, 0);
	for (int part = FOLLOW_PARTS - 1; part >= 0; part--)
		drop_part(follow, part);
	triggers_drop(follow);
}
