/* op_follow_trigger: the one function behind every trigger of op_follow, in any release's form. */
#include "postgres.h"

#include "access/tableam.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "tcop/pquery.h"
#include "utils/builtins.h"
#include "utils/rel.h"

#include "server/scope.h"
#include "tables/earlier/earlier.h"
#include "tables/writes/watch.h"

/* Other triggers may be reading the rows too, so this takes a pointer of its own. */
static void
watch_all(const TriggerData *event, Tuplestorestate *rows)
{
	TupleTableSlot *row;
	watch *table;

	if (rows == NULL)
		return;
	table = watch_of_trigger(event);
	row = MakeSingleTupleTableSlot(RelationGetDescr(event->tg_relation), &TTSOpsMinimalTuple);
	tuplestore_select_read_pointer(rows, tuplestore_alloc_read_pointer(rows, EXEC_FLAG_REWIND));
	tuplestore_rescan(rows);
	while (tuplestore_gettupleslot(rows, true, false, row))
	{
		MemoryContext caller = scope_begin();

		watch_row(table, row);
		scope_end(caller);
		CHECK_FOR_INTERRUPTS();
	}
	ExecDropSingleTupleTableSlot(row);
}

static void
log_day(const followed *follow, source_table *source, Datum key, DateADT day)
{
	log_entry entry = {.sensor = change_log_sensor(source, key),
	                   .times = axis_days(&source->axis, day, day),
	                   .day = day};
	change_log log;
	ListCell *cell;

	foreach (cell, earlier_day_lists(follow, &source->sensors))
		earlier_add_day(lfirst_oid(cell), &source->sensors, key, day, entry.times);
	if (!change_log_open(&log, change_log_address(follow), RowExclusiveLock))
		return;
	change_log_add(&log, &entry);
	change_log_close(&log);
}

static Datum
queued_key(const source_table *source, Datum given)
{
	if (source->sensors.compound != NULL)
		return compound_of_text(source->sensors.compound, TextDatumGetCString(given));
	return source_has_sensor(source) ? given : BoolGetDatum(false);
}

/* A row that is inserted into a _changes view. */
static void
queue_day(const TriggerData *event)
{
	const own_trigger *trigger = own_trigger_by_id(event->tg_trigger->tgoid);
	TupleTableSlot *row = event->tg_trigslot;
	TupleDesc columns = row->tts_tupleDescriptor;
	follow_part part = PART_CHANGES;
	const followed *follow = trigger->job != NULL ? followed_by_part(trigger->table, &part, NULL)
	                                              : earlier_by_trigger(trigger);
	source_table source;

	if (follow == NULL || part != PART_CHANGES || columns->natts != 2 ||
	    TupleDescAttr(columns, 1)->atttypid != DATEOID)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		                errmsg("\"%s\" is not the _changes view of a followed table",
		                       RelationGetRelationName(event->tg_relation)),
		                errhint("Call op_follow on the table.")));
	LockRelationOid(follow->source, AccessShareLock);
	slot_getallattrs(row);
	if (!followed_describe(follow, &source) ||
	    (source_has_sensor(&source) && TupleDescAttr(columns, 0)->atttypid != source.sensors.type))
		change_log_add_everything(change_log_address(follow));
	else if (!row->tts_isnull[1] && !(source_has_sensor(&source) && row->tts_isnull[0]))
		log_day(follow, &source, queued_key(&source, row->tts_values[0]),
		        DatumGetDateADT(row->tts_values[1]));
}

/* A restore or a subscription may bring a match that a refresh here has found as well. */
static bool
is_brought_again(const TriggerData *event)
{
	Relation table = event->tg_relation;
	Oid key = RelationGetReplicaIndex(table);
	TupleTableSlot *found;
	bool exists;

	if (!OidIsValid(key) || (SessionReplicationRole != SESSION_REPLICATION_ROLE_REPLICA &&
	                         (ActivePortal == NULL || ActivePortal->commandTag != CMDTAG_COPY)))
		return false;
	slot_getallattrs(event->tg_trigslot);
	found = table_slot_create(table, NULL);
	exists = RelationFindReplTupleByIndex(table, key, LockTupleKeyShare, event->tg_trigslot, found);
	ExecDropSingleTupleTableSlot(found);
	return exists;
}

OPST_FUNCTION(op_follow_trigger);
Datum
op_follow_trigger(PG_FUNCTION_ARGS)
{
	const TriggerData *event = (TriggerData *) fcinfo->context;
	watch *table;

	if (!CALLED_AS_TRIGGER(fcinfo) ||
	    (!TRIGGER_FIRED_AFTER(event->tg_event) &&
	     !(TRIGGER_FIRED_FOR_ROW(event->tg_event) && TRIGGER_FIRED_BY_INSERT(event->tg_event))))
		ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
		                errmsg("op_follow_trigger is only for the triggers that op_follow makes"),
		                errhint("Call op_follow on the table.")));
	if (TRIGGER_FIRED_BEFORE(event->tg_event))
		return PointerGetDatum(is_brought_again(event) ? NULL : event->tg_trigtuple);
	if (TRIGGER_FIRED_INSTEAD(event->tg_event))
	{
		MemoryContext caller = scope_begin();

		queue_day(event);
		scope_end(caller);
		return PointerGetDatum(event->tg_trigtuple);
	}
	if (TRIGGER_FIRED_FOR_STATEMENT(event->tg_event))
	{
		watch_all(event, event->tg_oldtable);
		watch_all(event, event->tg_newtable);
		return PointerGetDatum(NULL);
	}

	/* The server does not look for a cancel between one queued row and the next. */
	CHECK_FOR_INTERRUPTS();
	table = watch_of_trigger(event);
	watch_row(table, event->tg_trigslot);
	if (TRIGGER_FIRED_BY_UPDATE(event->tg_event))
		watch_row(table, event->tg_newslot);
	return PointerGetDatum(NULL);
}
