/* Writes pg_trigger, with the dependencies that CREATE TRIGGER would record. */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "catalog/catalog.h"
#include "catalog/dependency.h"
#include "catalog/indexing.h"
#include "catalog/objectaccess.h"
#include "catalog/partition.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_proc.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/stored/leaves.h"
#include "tables/upkeep/triggers.h"

#define PLAIN_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_=/"

/* In the form that SplitGUCList reads. */
static char *
join_notes(List *notes)
{
	StringInfoData text;
	ListCell *cell;

	initStringInfo(&text);
	foreach (cell, notes)
	{
		const char *note = lfirst(cell);
		const char *quote = note[strspn(note, PLAIN_LETTERS)] != '\0' ? "\"" : "";

		appendStringInfo(&text, "%s%s", text.len > 0 ? ", " : "", quote);
		for (; *note != '\0'; note++)
			appendBinaryStringInfo(&text, *note == '"' ? "\"\"" : note, *note == '"' ? 2 : 1);
		appendStringInfoString(&text, quote);
	}
	return text.data;
}

static Datum
arguments_of(const char *job, const char *notes)
{
	const char *both = psprintf("%s%c%s", job, '\0', notes);

	return PointerGetDatum(cstring_to_text_with_len(both, (int) (strlen(job) + strlen(notes) + 2)));
}

static const char *
free_name(Oid table, const char *wanted)
{
	const char *name = wanted;

	for (int number = 2; OidIsValid(get_trigger_oid(table, name, true)); number++)
		name = psprintf("%s_%d", wanted, number);
	return name;
}

static void
depend(Oid trigger, Oid catalog, Oid object, DependencyType type)
{
	recordDependencyOn(&(ObjectAddress){TriggerRelationId, trigger, 0},
	                   &(ObjectAddress){catalog, object, 0}, type);
}

static void
announce(Oid table)
{
	HeapTuple class = catalog_class_row(table);

	CacheInvalidateRelcacheByTuple(class);
	if (!((Form_pg_class) GETSTRUCT(class))->relhastriggers)
	{
		((Form_pg_class) GETSTRUCT(class))->relhastriggers = true;
		catalog_update(RelationRelationId, class);
	}
	CommandCounterIncrement();
}

/* `parent` is the trigger of a partition's parent, or InvalidOid. */
static Oid
create_trigger(const own_trigger *made, const char *notes, Oid parent)
{
	Oid function = sql_own_function("op_follow_trigger"), id;
	Datum values[Natts_pg_trigger] = {0};
	bool nulls[Natts_pg_trigger] = {[Anum_pg_trigger_tgqual - 1] = true,
	                                [Anum_pg_trigger_tgoldtable - 1] = true,
	                                [Anum_pg_trigger_tgnewtable - 1] = true};
	Relation catalog;

	LockRelationOid(made->table, ShareUpdateExclusiveLock);
	catalog = table_open(TriggerRelationId, RowExclusiveLock);
	id = GetNewOidWithIndex(catalog, TriggerOidIndexId, Anum_pg_trigger_oid);
	values[Anum_pg_trigger_oid - 1] = ObjectIdGetDatum(id);
	values[Anum_pg_trigger_tgrelid - 1] = ObjectIdGetDatum(made->table);
	values[Anum_pg_trigger_tgparentid - 1] = ObjectIdGetDatum(parent);
	values[Anum_pg_trigger_tgname - 1] =
		DirectFunctionCall1(namein, CStringGetDatum(free_name(made->table, made->name)));
	values[Anum_pg_trigger_tgfoid - 1] = ObjectIdGetDatum(function);
	values[Anum_pg_trigger_tgtype - 1] = Int16GetDatum(made->type);
	values[Anum_pg_trigger_tgenabled - 1] = CharGetDatum(made->firing);
	values[Anum_pg_trigger_tgnargs - 1] = Int16GetDatum(2);
	values[Anum_pg_trigger_tgattr - 1] = PointerGetDatum(buildint2vector(NULL, 0));
	values[Anum_pg_trigger_tgargs - 1] = arguments_of(made->job, notes);
	CatalogTupleInsert(catalog, heap_form_tuple(RelationGetDescr(catalog), values, nulls));
	table_close(catalog, RowExclusiveLock);

	depend(id, ProcedureRelationId, function, DEPENDENCY_NORMAL);
	depend(id, RelationRelationId, made->table, DEPENDENCY_AUTO);
	if (OidIsValid(parent))
	{
		depend(id, TriggerRelationId, parent, DEPENDENCY_PARTITION_PRI);
		depend(id, RelationRelationId, made->table, DEPENDENCY_PARTITION_SEC);
	}
	InvokeObjectPostCreateHook(TriggerRelationId, id, 0);
	announce(made->table);
	return id;
}

static void
change_trigger(const own_trigger *trigger, int column, Datum value)
{
	Relation catalog;
	List *rows;

	LockRelationOid(trigger->table, ShareUpdateExclusiveLock);
	rows = catalog_rows(TriggerRelationId, TriggerOidIndexId, Anum_pg_trigger_oid, trigger->id);
	if (rows == NIL)
		return;
	catalog = table_open(TriggerRelationId, RowExclusiveLock);
	catalog_update(TriggerRelationId,
	               heap_modify_tuple_by_cols(linitial(rows), RelationGetDescr(catalog), 1, &column,
	                                         &value, &(bool){false}));
	table_close(catalog, RowExclusiveLock);
	InvokeObjectPostAlterHook(TriggerRelationId, trigger->id, 0);
	announce(trigger->table);
}

static void
write_notes(const own_trigger *found, const own_trigger *wanted, List *notes)
{
	const char *text = join_notes(notes);

	if (found == NULL)
		create_trigger(wanted, text, InvalidOid);
	else if (strcmp(lsecond(found->arguments), text) != 0)
		change_trigger(found, Anum_pg_trigger_tgargs, arguments_of(found->job, text));
}

static const own_trigger *
settings_trigger(const followed *follow)
{
	return own_trigger_with(own_triggers(follow->source), JOB_SETTINGS, "id", follow->id);
}

/*
 * The trigger that holds the settings is on TRUNCATE, so that no insert pays for it and no
 * partition gets a copy.
 */
void
triggers_write_settings(const followed *follow)
{
	List *notes = NIL;
	ListCell *cell;

	for (int role = 0; role < COLUMN_ROLES; role++)
		foreach (cell, follow->aliases[role])
			notes = lappend(notes,
			                psprintf("%s=%s", followed_column_notes[role], (char *) lfirst(cell)));
	write_notes(
		settings_trigger(follow),
		&(own_trigger){.table = follow->source,
	                   .name = psprintf("op_follow_%s_settings", follow->id),
	                   .type = TRIGGER_TYPE_TRUNCATE,
	                   .firing = TRIGGER_FIRES_ON_ORIGIN,
	                   .job = JOB_SETTINGS},
		list_concat(notes,
	                list_make5(psprintf("zone=%s", follow->zone), psprintf("unit=%s", follow->unit),
	                           psprintf("base=%s", follow->base), psprintf("id=%s", follow->id),
	                           psprintf("key=%s", follow->key))));
}

/*
 * The trigger that marks a shown part. On _matches it also skips rows that a restore brings twice,
 * and on _changes it queues inserted days.
 */
void
triggers_write_mark(const followed *follow, Oid relation, follow_part part, List *notes)
{
	bool is_view = get_rel_relkind(relation) == RELKIND_VIEW;
	int16 timing = !is_view               ? TRIGGER_TYPE_ROW | TRIGGER_TYPE_BEFORE
	               : part == PART_CHANGES ? TRIGGER_TYPE_ROW | TRIGGER_TYPE_INSTEAD
	                                      : TRIGGER_TYPE_AFTER;

	write_notes(parts_mark_trigger(relation, part, follow->key),
	            &(own_trigger){.table = relation,
	                           .name = "op_follow",
	                           .type = (int16) (timing | TRIGGER_TYPE_INSERT),
	                           .firing = is_view ? TRIGGER_FIRES_ON_ORIGIN : TRIGGER_FIRES_ALWAYS,
	                           .job = parts_names[part]},
	            lcons(psprintf("key=%s", follow->key), notes));
}

void
triggers_enable_mark(const followed *follow, Oid table)
{
	const own_trigger *mark = NULL;

	for (follow_part part = FIRST_SHOWN_PART; part < FOLLOW_PARTS && mark == NULL; part++)
		mark = parts_mark_trigger(table, part, follow->key);
	if (mark != NULL && mark->firing != TRIGGER_FIRES_ALWAYS)
		change_trigger(mark, Anum_pg_trigger_tgenabled, CharGetDatum(TRIGGER_FIRES_ALWAYS));
}

static void
create_row_trigger(const followed *follow, Oid table)
{
	bool is_partition = table != follow->source && get_rel_relispartition(table);
	const own_trigger *parent =
		is_partition ? leaves_trigger(get_partition_parent(table, true), follow) : NULL;
	Oid id =
		create_trigger(&(own_trigger){.table = table,
	                                  .name = psprintf("op_follow_%s", follow->id),
	                                  .type = ON_EVERY_ROW,
	                                  .firing = TRIGGER_FIRES_ALWAYS,
	                                  .job = JOB_ROWS},
	                   psprintf("id=%s", follow->id), parent != NULL ? parent->id : InvalidOid);

	/* A child may stop inheriting, and its trigger must still go when the following ends. */
	if (table != follow->source && !is_partition)
		depend(id, TriggerRelationId, settings_trigger(follow)->id, DEPENDENCY_AUTO);
}

static bool
needs_change(const own_trigger *trigger, bool may_create)
{
	return trigger != NULL
	           ? trigger->firing != TRIGGER_FIRES_ALWAYS && trigger->firing != TRIGGER_DISABLED
	           : may_create;
}

bool
triggers_watch(const followed *follow, Oid table, bool may_create)
{
	const own_trigger *trigger;

	if (!needs_change(leaves_trigger(table, follow), may_create))
		return false;
	LockRelationOid(table, ShareUpdateExclusiveLock);
	trigger = leaves_trigger(table, follow);
	if (needs_change(trigger, may_create) && trigger != NULL)
		change_trigger(trigger, Anum_pg_trigger_tgenabled, CharGetDatum(TRIGGER_FIRES_ALWAYS));
	else if (needs_change(trigger, may_create))
		create_row_trigger(follow, table);
	return true;
}

bool
triggers_watch_all(const followed *follow, LOCKMODE mode)
{
	bool changed = false;
	ListCell *cell;

	LockRelationOid(follow->source, mode);
	foreach (cell, find_all_inheritors(follow->source, mode, NULL))
	{
		CHECK_FOR_INTERRUPTS();
		if (get_rel_persistence(lfirst_oid(cell)) != RELPERSISTENCE_TEMP ||
		    lfirst_oid(cell) == follow->source)
			changed |= triggers_watch(follow, lfirst_oid(cell), true);
	}
	return changed;
}

static void
drop_trigger(const own_trigger *trigger)
{
	if (trigger != NULL)
		catalog_drop(TriggerRelationId, trigger->id);
}

/* A parent's goes first, and takes its partitions' with it. */
void
triggers_drop(const followed *follow)
{
	ListCell *cell;

	foreach (cell, find_all_inheritors(follow->source, AccessExclusiveLock, NULL))
		drop_trigger(leaves_trigger(lfirst_oid(cell), follow));
	drop_trigger(settings_trigger(follow));
}
