/*
 * A writer may rely on another transaction's log entry and write none. That is a debt: as it
 * commits, it checks that the entry is still there, or else writes its own.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/scope.h"
#include "tables/stored/debts.h"

/*
 * Past this many debts a writer logs for itself. That bounds the memory, and the time in which a
 * commit cannot be cancelled.
 */
#define MOST_DEBTS 131072

typedef struct debt
{
	log_entry entry;
	log_address log;
	SubTransactionId paid_in; /* or InvalidSubTransactionId */
} debt;

static List *debts;
static bool is_committing;
static uint64 era = 1;

/* A serializable reader finds its conflicts by the writers' own entries. */
bool
debts_are_allowed(void)
{
	return !is_committing && !IsolationIsSerializable() && list_length(debts) < MOST_DEBTS;
}

log_entry *
debts_add(log_address log, const log_entry *entry)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	debt *owed = palloc(sizeof(debt));

	*owed = (debt){.entry = *entry, .log = log};
	owed->entry.sensor.bytes = DatumGetByteaPCopy(PointerGetDatum(entry->sensor.bytes));
	debts = lappend(debts, owed);
	MemoryContextSwitchTo(caller);
	return &owed->entry;
}

uint64
debts_era(void)
{
	return era;
}

static bool
is_owed_to(const debt *owed, Oid log)
{
	return owed->log.table == log && owed->paid_in == InvalidSubTransactionId;
}

void
debts_each(Oid log, void (*visit)(void *arg, const log_entry *entry), void *arg)
{
	ListCell *cell;

	foreach (cell, debts)
		if (is_owed_to(lfirst(cell), log))
			visit(arg, &((debt *) lfirst(cell))->entry);
}

/* Writers that lean on entries share this lock as they commit, and a refresh holds it alone. */
static bool
lock_entries(Oid log, LOCKMODE mode, bool wait)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, MyDatabaseId, RelationRelationId, log, 1);
	return LockAcquire(&tag, mode, false, !wait) != LOCKACQUIRE_NOT_AVAIL;
}

/* Without a log there is nothing to pay: the next refresh reads every row. */
static void
settle(log_address address, bool may_lean)
{
	change_log log;
	bool is_open = change_log_open(&log, address, RowExclusiveLock);
	ListCell *cell;

	foreach (cell, debts)
	{
		debt *owed = lfirst(cell);
		bool is_covered;

		if (!is_owed_to(owed, address.table))
			continue;
		owed->paid_in = GetCurrentSubTransactionId();
		if (!is_open)
			continue;
		is_covered = change_log_still_covers(&log, &owed->entry);
		era += !is_covered;
		if (!is_covered || !may_lean)
		{
			MemoryContext caller = scope_begin();

			change_log_add(&log, &(log_entry){.sensor = owed->entry.sensor,
			                                  .times = owed->entry.times,
			                                  .day = owed->entry.day});
			scope_end(caller);
		}
	}
	if (is_open)
		change_log_close(&log);
}

void
debts_call_in(log_address log)
{
	lock_entries(log.table, ExclusiveLock, true);
	settle(log, false);
	era++;
}

/* A prepared transaction may last, and so must not keep a refresh waiting. */
static void
settle_all(bool is_prepared)
{
	ListCell *cell;

	PushActiveSnapshot(GetTransactionSnapshot());
	foreach (cell, debts)
	{
		const debt *owed = lfirst(cell);

		if (owed->paid_in == InvalidSubTransactionId)
			settle(owed->log, !is_prepared && lock_entries(owed->log.table, RowShareLock, false));
	}
	PopActiveSnapshot();
}

static void
at_transaction_end(XactEvent event, void *arg)
{
	is_committing = event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE;
	if (is_committing && debts != NIL)
		settle_all(event == XACT_EVENT_PRE_PREPARE);
	era += event == XACT_EVENT_ABORT || event == XACT_EVENT_PREPARE;
	debts = NIL;
}

/*
 * A rollback to a savepoint removes the entries written since, so the changes that they covered are
 * debts again.
 */
static void
at_savepoint_end(SubXactEvent event, SubTransactionId own, SubTransactionId parent, void *arg)
{
	ListCell *cell;

	if (event != SUBXACT_EVENT_ABORT_SUB)
		return;
	era++;
	foreach (cell, debts)
		if (((debt *) lfirst(cell))->paid_in >= own)
			((debt *) lfirst(cell))->paid_in = InvalidSubTransactionId;
}

void
debts_install(void)
{
	RegisterXactCallback(at_transaction_end, NULL);
	RegisterSubXactCallback(at_savepoint_end, NULL);
}
