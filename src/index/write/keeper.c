/*
 * The keeper's lock is on the index as an object, which conflicts with nothing that the server
 * takes.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/lock.h"
#include "storage/proc.h"
#include "storage/procarray.h"
#include "utils/guc.h"

#include "index/write/keeper.h"

static LOCKTAG
tag_of(Relation index)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, MyDatabaseId, RelationRelationId, RelationGetRelid(index), 0);
	return tag;
}

static bool
try_lock(Relation index, LOCKMODE mode)
{
	LOCKTAG tag = tag_of(index);

	return LockAcquire(&tag, mode, false, true) != LOCKACQUIRE_NOT_AVAIL;
}

static bool
keeper_is_autovacuum(Relation index)
{
	const LockData *all = GetLockStatusData();
	LOCKTAG tag = tag_of(index);

	for (const LockInstanceData *lock = all->locks; lock < all->locks + all->nelements; lock++)
		if (memcmp(&lock->locktag, &tag, sizeof(tag)) == 0 && lock->holdMask != 0)
		{
			const PGPROC *holder = BackendPidGetProc(lock->pid);

			if (holder != NULL && (holder->statusFlags & PROC_IS_AUTOVACUUM))
				return true;
		}
	return false;
}

/*
 * The check for deadlocks cancels an autovacuum that is waited for, so a job that merges often
 * would keep the table from ever being vacuumed. Behind one, that check is put off.
 */
void
keeper_begin(index_keeper *keeper, Relation index, BufferAccessStrategy strategy)
{
	int nesting;

	*keeper = (index_keeper){index, strategy};
	if (try_lock(index, ExclusiveLock))
		return;
	nesting = NewGUCNestLevel();
	if (keeper_is_autovacuum(index))
		set_config_option("deadlock_timeout", "1d", PGC_SUSET, PGC_S_SESSION, GUC_ACTION_SAVE, true,
		                  0, false);
	LockDatabaseObject(RelationRelationId, RelationGetRelid(index), 0, ExclusiveLock);
	AtEOXact_GUC(false, nesting);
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

	writer_begin(&writer, keeper->index, WRITER_WAIT);
	MemoryContextSwitchTo(writer.caller);
	view_open(view, keeper->index);
	view->strategy = keeper->strategy;
	view->throttled = true;
	chosen = choose(view);
	if (chosen != NIL)
		hold_all(&writer);

	writer_end(&writer, writer_drop_merging(&writer));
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
