/* Reads the triggers that op_follow made, and their arguments, from pg_trigger. */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/varlena.h"

#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/stored/own_trigger.h"

extern PGDLLEXPORT Datum op_follow_trigger(PG_FUNCTION_ARGS);

static bool
is_own_function(Oid id)
{
	const char *name = get_func_name(id);
	FmgrInfo function;

	if (name == NULL || strcmp(name, "op_follow_trigger") != 0)
		return false;
	fmgr_info(id, &function);
	return function.fn_addr == op_follow_trigger;
}

static own_trigger *
unpack(HeapTuple row, TupleDesc columns)
{
	Form_pg_trigger form = (Form_pg_trigger) GETSTRUCT(row);
	own_trigger *trigger = palloc(sizeof(own_trigger));
	bool is_null;
	char *argument =
		VARDATA(DatumGetByteaP(heap_getattr(row, Anum_pg_trigger_tgargs, columns, &is_null)));

	*trigger =
		(own_trigger){.id = form->oid,
	                  .table = form->tgrelid,
	                  .other_table = form->tgconstrrelid,
	                  .name = NameStr(form->tgname),
	                  .type = form->tgtype,
	                  .firing = form->tgenabled,
	                  .is_conditional = form->tgattr.dim1 > 0 ||
	                                    !heap_attisnull(row, Anum_pg_trigger_tgqual, columns),
	                  .version = catalog_row_version(row)};
	for (int i = 0; i < form->tgnargs; i++, argument += strlen(argument) + 1)
		trigger->arguments = lappend(trigger->arguments, argument);
	if (form->tgnargs == 2)
		trigger->job = linitial(trigger->arguments);
	return trigger;
}

static List *
triggers_by(Oid index, AttrNumber column, Oid value)
{
	Relation catalog = table_open(TriggerRelationId, AccessShareLock);
	List *triggers = NIL;
	ListCell *cell;

	foreach (cell, catalog_rows(TriggerRelationId, index, column, value))
	{
		HeapTuple row = lfirst(cell);
		Form_pg_trigger form = (Form_pg_trigger) GETSTRUCT(row);

		if (!form->tgisinternal && is_own_function(form->tgfoid))
			triggers = lappend(triggers, unpack(row, RelationGetDescr(catalog)));
	}
	table_close(catalog, AccessShareLock);
	return triggers;
}

List *
own_triggers(Oid table)
{
	return triggers_by(TriggerRelidNameIndexId, Anum_pg_trigger_tgrelid, table);
}

own_trigger *
own_trigger_by_id(Oid id)
{
	List *found = triggers_by(TriggerOidIndexId, Anum_pg_trigger_oid, id);

	return found != NIL ? linitial(found) : NULL;
}

List *
own_triggers_everywhere(void)
{
	List *triggers = NIL;
	ListCell *cell;

	foreach (cell,
	         catalog_dependents(ProcedureRelationId, sql_own_function("op_follow_trigger"), 0))
	{
		Form_pg_depend use = (Form_pg_depend) GETSTRUCT((HeapTuple) lfirst(cell));

		CHECK_FOR_INTERRUPTS();
		if (use->classid == TriggerRelationId)
			triggers = list_concat(triggers,
			                       triggers_by(TriggerOidIndexId, Anum_pg_trigger_oid, use->objid));
	}
	return triggers;
}

List *
own_trigger_notes(const own_trigger *trigger, const char *name)
{
	size_t length = strlen(name);
	List *notes, *values = NIL;
	ListCell *cell;

	if (trigger->job == NULL || !SplitGUCList(pstrdup(lsecond(trigger->arguments)), ',', &notes))
		return NIL;
	foreach (cell, notes)
	{
		char *note = lfirst(cell);

		if (strncmp(note, name, length) == 0 && note[length] == '=')
			values = lappend(values, note + length + 1);
	}
	return values;
}

const char *
own_trigger_note(const own_trigger *trigger, const char *name)
{
	List *values = own_trigger_notes(trigger, name);

	return values != NIL ? linitial(values) : "";
}

own_trigger *
own_trigger_with(List *triggers, const char *job, const char *name, const char *value)
{
	ListCell *cell;

	foreach (cell, triggers)
	{
		own_trigger *trigger = lfirst(cell);

		if (trigger->job != NULL && strcmp(trigger->job, job) == 0 &&
		    strcmp(own_trigger_note(trigger, name), value) == 0)
			return trigger;
	}
	return NULL;
}
