/* Reads the settings from a table's triggers. */
#include "postgres.h"

#include "access/relation.h"
#include "utils/lsyscache.h"

#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/stored/followed.h"

const char *const followed_column_notes[] = {"sensor", "time", "value"};

Oid
followed_part(const followed *follow, follow_part part)
{
	ListCell *cell;

	if (follow->is_earlier)
		return follow->earlier_parts[part];
	foreach (cell, follow->tied)
		if (parts_is_marked(lfirst_oid(cell), part, follow->key))
			return lfirst_oid(cell);
	return InvalidOid;
}

source_choice
followed_choice(const followed *follow)
{
	pg_tz *zone = pg_tzset(follow->zone);

	/* A write must not fail for a zone that the server no longer knows. */
	return (source_choice){
		{follow->names[COLUMN_SENSOR], follow->names[COLUMN_TIME], follow->names[COLUMN_VALUE]},
		axis_per_second(follow->unit),
		zone != NULL ? zone : pg_tzset("GMT")};
}

static bool
has_unstable_key(const source_table *source)
{
	return source->sensors.compound != NULL && source->sensors.compound->unstable >= 0;
}

bool
followed_describe(const followed *follow, source_table *source)
{
	Relation table = relation_open(follow->source, NoLock);
	source_choice choice = followed_choice(follow);
	bool described = source_try_describe(source, table, &choice) && !source->holds_series &&
	                 !has_unstable_key(source);

	relation_close(table, NoLock);
	return described;
}

void
followed_require(const followed *follow, source_table *source)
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
	if (has_unstable_key(source))
		ereport(ERROR,
		        (errcode(ERRCODE_DATATYPE_MISMATCH),
		         errmsg("column \"%s\" cannot be followed as a part of a key",
		                source_sensor_column(source, source->sensors.compound->unstable)->name),
		         errdetail("The text of its values can change while the rows stay the same."),
		         errhint("Follow the table by a column that joins the parts of the key.")));
}

List *
followed_columns_of(const followed *follow, column_role role, const char *name)
{
	return name == NULL            ? NIL
	       : role == COLUMN_SENSOR ? compound_names(follow->source, name)
	                               : list_make1((char *) name);
}

static bool
is_there(const followed *follow, column_role role, const char *name)
{
	ListCell *cell;

	foreach (cell, followed_columns_of(follow, role, name))
		if (get_attnum(follow->source, lfirst(cell)) <= 0)
			return false;
	return true;
}

bool
followed_has_columns(const followed *follow)
{
	for (int role = 0; role < COLUMN_ROLES; role++)
		if (!is_there(follow, role, follow->names[role]))
			return false;
	return true;
}

void
followed_add_alias(followed *follow, column_role role, const char *name)
{
	ListCell *cell;

	if (name == NULL)
		return;
	foreach (cell, follow->aliases[role])
		if (strcmp(lfirst(cell), name) == 0)
			return;
	follow->aliases[role] = lappend(follow->aliases[role], pstrdup(name));
}

/* What an alias becomes by the renaming, or NULL if it stays. */
static const char *
renamed(const followed *follow, column_role role, const char *alias, const char *old_name,
        const char *new_name)
{
	List *names = followed_columns_of(follow, role, alias);
	bool has_old = false;
	ListCell *cell;

	if (strcmp(alias, old_name) == 0)
		return new_name;
	foreach (cell, names)
		if (strcmp(lfirst(cell), old_name) == 0)
		{
			lfirst(cell) = (char *) new_name;
			has_old = true;
		}
	return has_old ? compound_join(names) : NULL;
}

/*
 * Adds a column's new name to its aliases, straight after the old one. So it is preferred to the
 * name of a column that it once replaced.
 */
void
followed_note_rename(followed *follow, const char *old_name, const char *new_name)
{
	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		List *aliases = follow->aliases[role];
		ListCell *cell;

		follow->aliases[role] = NIL;
		foreach (cell, aliases)
		{
			followed_add_alias(follow, role, lfirst(cell));
			followed_add_alias(follow, role,
			                   renamed(follow, role, lfirst(cell), old_name, new_name));
		}
	}
	followed_find_columns(follow);
}

/* The first name wins, so that a column that takes the place of a renamed one is followed. */
static const char *
find_column(const followed *follow, column_role role)
{
	int32 number = follow->state.facts.columns.numbers[role];
	const char *name;
	ListCell *cell;

	foreach (cell, follow->aliases[role])
		if (is_there(follow, role, lfirst(cell)))
			return lfirst(cell);
	name = number > 0 ? get_attname(follow->source, (AttrNumber) number, true) : NULL;
	return name != NULL && get_attnum(follow->source, name) == number
	           ? name
	           : linitial(follow->aliases[role]);
}

void
followed_find_columns(followed *follow)
{
	for (int role = 0; role < COLUMN_ROLES; role++)
		follow->names[role] = follow->aliases[role] != NIL ? find_column(follow, role) : NULL;
}

static bool
holds_settings(const own_trigger *trigger)
{
	return trigger->job != NULL && strcmp(trigger->job, JOB_SETTINGS) == 0;
}

/* NULL if the notes are not those of op_follow. */
static followed *
of_settings(const own_trigger *trigger)
{
	followed *follow = palloc(sizeof(followed));

	*follow = (followed){.source = trigger->table,
	                     .id = own_trigger_note(trigger, "id"),
	                     .key = own_trigger_note(trigger, "key"),
	                     .base = own_trigger_note(trigger, "base"),
	                     .zone = own_trigger_note(trigger, "zone"),
	                     .unit = own_trigger_note(trigger, "unit")};
	for (int role = 0; role < COLUMN_ROLES; role++)
		follow->aliases[role] = own_trigger_notes(trigger, followed_column_notes[role]);
	return follow->aliases[COLUMN_TIME] != NIL && follow->aliases[COLUMN_VALUE] != NIL ? follow
	                                                                                   : NULL;
}

/*
 * By base name, so the column followed first comes first: later ones get longer names. Unlike an
 * order by OID, that survives a restore.
 */
static int
compare_follows(const ListCell *a, const ListCell *b)
{
	return strcmp(((const followed *) lfirst(a))->base, ((const followed *) lfirst(b))->base);
}

void
followed_sort(List *follows)
{
	list_sort(follows, compare_follows);
}

List *
followed_list(Oid source, Snapshot snapshot)
{
	List *all = NIL;
	ListCell *cell;

	foreach (cell, own_triggers(source))
	{
		followed *follow = holds_settings(lfirst(cell)) ? of_settings(lfirst(cell)) : NULL;

		if (follow == NULL)
			continue;
		follow->tied = parts_tied_to(source);
		if (snapshot != NULL)
			follow_state_read(&follow->state, followed_part(follow, PART_STATE), snapshot);
		followed_find_columns(follow);
		all = lappend(all, follow);
	}
	followed_sort(all);
	return all;
}

followed *
followed_with_id(List *follows, const char *id)
{
	ListCell *cell;

	foreach (cell, follows)
		if (strcmp(((followed *) lfirst(cell))->id, id) == 0)
			return lfirst(cell);
	return NULL;
}

List *
followed_sources(void)
{
	List *sources = NIL;
	ListCell *cell;

	foreach (cell, own_triggers_everywhere())
		if (holds_settings(lfirst(cell)))
			sources = lappend_oid(sources, ((own_trigger *) lfirst(cell))->table);
	list_sort(sources, list_oid_cmp);
	list_deduplicate_oid(sources);
	return sources;
}

static followed *
with_mark_on(Oid relation, Oid source, follow_part *part, Snapshot snapshot)
{
	ListCell *cell;

	foreach (cell, followed_list(source, snapshot))
		for (*part = FIRST_SHOWN_PART; *part < FOLLOW_PARTS; (*part)++)
			if (parts_is_marked(relation, *part, ((followed *) lfirst(cell))->key))
				return lfirst(cell);
	return NULL;
}

/*
 * pg_upgrade drops the dependency of a part on its source. Until a refresh mends it, the part's
 * mark leads to a source of the same owner.
 */
followed *
followed_by_part(Oid relation, follow_part *part, Snapshot snapshot)
{
	Oid source = parts_source_of(relation, NULL);
	ListCell *cell;

	if (OidIsValid(source))
		return with_mark_on(relation, source, part, snapshot);
	foreach (cell, own_triggers(relation) != NIL ? followed_sources() : NIL)
	{
		Form_pg_class class = catalog_class(lfirst_oid(cell));

		if (class != NULL && class->relowner == sql_owner(relation) &&
		    (!OidIsValid(source) || class->relnamespace == get_rel_namespace(relation)) &&
		    with_mark_on(relation, class->oid, part, NULL) != NULL)
			source = class->oid;
	}
	return OidIsValid(source) ? with_mark_on(relation, source, part, snapshot) : NULL;
}
