/*
 * The keeper's lock is on the index as an object, which conflicts with nothing that the server
 * takes.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "storage/latch.h"
#include "storage/lmgr.h"
#include "storage/lock.h"
#include "utils/wait_event.h"

#include "index/write/keeper.h"

#define RETRY_MILLISECONDS 10

static bool
try_lock(Relation index, LOCKMODE mode)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, MyDatabaseId, RelationRelationId, RelationGetRelid(index), 0);
	return LockAcquire(&tag, mode, false, true) != LOCKACQUIRE_NOT_AVAIL;
}

/* Not in the lock's queue: the server cancels an autovacuum that anyone waits for there. */
void
keeper_begin(index_keeper *keeper, Relation index, BufferAccessStrategy strategy)
{
	*keeper = (index_keeper){index, strategy};
	while (!try_lock(index, ExclusiveLock))
	{
		(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH,
		                 RETRY_MILLISECONDS, PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
		CHECK_FOR_INTERRUPTS();
	}
}

void
keeper_end(index_keeper *keeper)
{
	UnlockDatabaseObject(RelationRelationId, RelationGetRelid(keeper->index), 0, ExclusiveLock);
}

/* The segments stay as they are, so this needs no new directory. */
static void
hold_all(index_writer *writer)
{
	index_meta now;
	Buffer buffer = meta_lock(writer->view.index, true, &now);

	now.held_below = writer->view.meta.held_below = now.next_owner;
	meta_write(writer->view.index, buffer, &now);
	UnlockReleaseBuffer(buffer);
}

List *
keeper_hold(index_keeper *keeper, index_view *view, List *(*choose)(index_view *view))
{
	index_writer writer;
	List *chosen;
	bool changed;

	writer_begin(&writer, keeper->index, WRITER_WAIT);
	MemoryContextSwitchTo(writer.caller);
	view_open(view, keeper->index);
	view->strategy = keeper->strategy;
	view->throttled = true;
	chosen = choose(view);
	if (chosen != NIL)
		hold_all(&writer);

	/* An unfinished segment can only be that of an earlier keeper, who has failed. */
	changed = writer.view.unfinished != NULL;
	writer.view.unfinished = NULL;
	writer_end(&writer, changed);
	return chosen;
}

bool
keeper_shut_out(Relation index)
{
	return try_lock(index, ShareLock);
}

void
keeper_let_in(Relation index)
{
	UnlockDatabaseObject(RelationRelationId, RelationGetRelid(index), 0, ShareLock);
}
