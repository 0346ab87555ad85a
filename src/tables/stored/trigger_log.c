/* Finds a trigger's log. */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/objectaddress.h"
#include "catalog/partition.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "tables/stored/trigger_log.h"

extern PGDLLEXPORT Datum op_follow_trigger(PG_FUNCTION_ARGS);

bool
trigger_is_own(const Trigger *trigger)
{
	FmgrInfo function;

	if (trigger->tgisinternal && !trigger->tgisclone)
		return false;
	if (strcmp(get_func_name(trigger->tgfoid), "op_follow_trigger") != 0)
		return false;
	fmgr_info(trigger->tgfoid, &function);
	return function.fn_addr == op_follow_trigger;
}

/* Of the tables whose trigger of that name leads back to the source, the oldest. */
static Oid
log_by_name(Oid source, const Trigger *trigger)
{
	Relation dependencies = table_open(DependRelationId, AccessShareLock);
	Relation triggers = table_open(TriggerRelationId, AccessShareLock);
	Oid log = InvalidOid;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(RelationRelationId));
	ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(source));
	scan = systable_beginscan(dependencies, DependReferenceIndexId, true, NULL, 2, keys);
	while ((row = systable_getnext(scan)) != NULL)
	{
		Form_pg_depend dependent = (Form_pg_depend) GETSTRUCT(row);
		HeapTuple found =
			dependent->classid == TriggerRelationId
				? get_catalog_object_by_oid(triggers, Anum_pg_trigger_oid, dependent->objid)
				: NULL;
		Form_pg_trigger link = found != NULL ? (Form_pg_trigger) GETSTRUCT(found) : NULL;

		if (link != NULL && link->tgconstrrelid == source && link->tgfoid == trigger->tgfoid &&
		    strcmp(NameStr(link->tgname), trigger->tgname) == 0 &&
		    (!OidIsValid(log) || link->tgrelid < log))
			log = link->tgrelid;
	}
	systable_endscan(scan);
	table_close(triggers, AccessShareLock);
	table_close(dependencies, AccessShareLock);
	return log;
}

Oid
trigger_log(Relation table, const Trigger *trigger)
{
	Oid source = RelationGetRelid(table);
	ListCell *cell;

	if (OidIsValid(trigger->tgconstrrelid) || !TRIGGER_FOR_ROW(trigger->tgtype))
		return trigger->tgconstrrelid;
	foreach (cell, trigger->tgisclone ? get_partition_ancestors(source) : NIL)
		if (OidIsValid(get_trigger_oid(lfirst_oid(cell), trigger->tgname, true)))
			source = lfirst_oid(cell);
	return log_by_name(source, trigger);
}
