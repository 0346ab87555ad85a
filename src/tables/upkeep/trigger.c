/* op_follow_trigger: the one function behind every trigger of op_follow, those of 0.1.0 too. */
#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "server/scope.h"
#include "tables/upkeep/days.h"
#include "tables/upkeep/watch.h"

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

OPST_FUNCTION(op_follow_trigger);
Datum
op_follow_trigger(PG_FUNCTION_ARGS)
{
	const TriggerData *event = (TriggerData *) fcinfo->context;
	watch *table;

	if (!CALLED_AS_TRIGGER(fcinfo) || TRIGGER_FIRED_BEFORE(event->tg_event))
		ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
		                errmsg("op_follow_trigger is only for the triggers that op_follow makes"),
		                errhint("Call op_follow on the table.")));
	if (TRIGGER_FIRED_INSTEAD(event->tg_event))
	{
		days_queue(event->tg_relation, event->tg_trigslot);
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
