/*
 * A trigger that was just mended may have missed transactions that were already writing. The state
 * lists those, and a leaf is trusted once they have all ended.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "storage/latch.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/wait_event.h"

#include "tables/refresh/settle.h"
#include "tables/stored/change_log.h"

#define WAITS 100
#define WAIT_MILLISECONDS 10

void
settle_note_change(follow_state *state)
{
	state->facts.mended_by = GetCurrentTransactionId();
	state->writers = (Datum) 0;
}

static bool
keeps_writers_out(Oid id)
{
	Relation table = table_open(id, NoLock);
	bool does = CheckRelationLockedByMe(table, ShareLock, true);

	table_close(table, NoLock);
	return does;
}

static List *
suspects_of(const leaf_list *leaves, const followed *follow)
{
	bool log_is_new = change_log_fingerprint(change_log_address(follow)) != follow->state.facts.log;
	leaf_list old = leaves_recorded(&follow->state);
	List *suspects = NIL;

	for (leaf *now = leaves->leaves; now < leaves->leaves + leaves->count; now++)
	{
		const leaf *before = leaves_find(&old, now->id);

		if (OidIsValid(now->trigger) &&
		    (log_is_new || before == NULL || before->trigger != now->trigger ||
		     before->version != now->version) &&
		    !keeps_writers_out(now->id))
			suspects = lappend(suspects, now);
	}
	return suspects;
}

/*
 * Whether a running writer may be one of those listed. A prepared one has lost the id that it was
 * listed by.
 */
static bool
may_be_among(VirtualTransactionId writer, const bytea *earlier)
{
	if (earlier == NULL || VirtualTransactionIdIsRecoveredPreparedXact(writer))
		return true;
	for (size_t at = 0; at < VARSIZE_ANY_EXHDR(earlier); at += sizeof(writer))
		if (memcmp(VARDATA_ANY(earlier) + at, &writer, sizeof(writer)) == 0)
			return true;
	return false;
}

/*
 * Keeps the doubted leaves that one of the listed writers still has locked, and returns those
 * writers.
 */
static bytea *
still_writing(List **suspects, const bytea *earlier)
{
	StringInfoData writers;
	ListCell *cell;

	initStringInfo(&writers);
	foreach (cell, *suspects)
	{
		int before = writers.len, count;
		VirtualTransactionId *holders;
		LOCKTAG tag;

		SET_LOCKTAG_RELATION(tag, MyDatabaseId, ((leaf *) lfirst(cell))->id);
		holders = GetLockConflicts(&tag, ShareLock, &count);
		for (int i = 0; i < count; i++)
			if (may_be_among(holders[i], earlier))
				appendBinaryStringInfo(&writers, (char *) &holders[i], sizeof(holders[i]));
		pfree(holders);
		if (writers.len == before)
			*suspects = foreach_delete_current(*suspects, cell);
	}
	return cstring_to_text_with_len(writers.data, writers.len);
}

static List *
wait_for_writers(List *suspects, follow_state *state)
{
	bytea *writers = still_writing(
		&suspects, state->writers != (Datum) 0 ? DatumGetByteaPP(state->writers) : NULL);

	for (int i = 0; i < WAITS && suspects != NIL; i++)
	{
		WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, WAIT_MILLISECONDS,
		          PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
		CHECK_FOR_INTERRUPTS();
		writers = still_writing(&suspects, writers);
	}
	state->writers = PointerGetDatum(writers);
	return suspects;
}

/* With no state there is no record of what has been mended, so it may all have been. */
void
settle_leaves(leaf_list *leaves, followed *follow)
{
	follow_state *state = &follow->state;
	List *suspects;
	ListCell *cell;

	if (!state->found && !TransactionIdIsValid(state->facts.mended_by))
		state->facts.mended_by = FrozenTransactionId;
	if (!TransactionIdIsValid(state->facts.mended_by))
		return;
	suspects = suspects_of(leaves, follow);
	if (!TransactionIdIsCurrentTransactionId(state->facts.mended_by))
		suspects = wait_for_writers(suspects, state);
	foreach (cell, suspects)
		((leaf *) lfirst(cell))->trigger = InvalidOid;
	if (suspects != NIL)
		return;
	state->facts.mended_by = InvalidTransactionId;
	state->writers = (Datum) 0;
}
