/* Takes the two locks in turn, until it has both. */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/inval.h"
#include "utils/snapmgr.h"

#include "tables/earlier/earlier.h"
#include "tables/upkeep/upkeep_lock.h"

void
upkeep_lock(Oid source, LOCKMODE mode)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, MyDatabaseId, RelationRelationId, source, 0);
	for (;;)
	{
		LockAcquire(&tag, ExclusiveLock, false, false);
		LockRelease(&tag, ExclusiveLock, false);
		relation_close(source_lock(source, mode), NoLock);
		if (LockAcquire(&tag, ExclusiveLock, false, true) != LOCKACQUIRE_NOT_AVAIL)
			break;
		UnlockRelationOid(source, mode);
	}
	AcceptInvalidationMessages();
}

List *
upkeep_follows(Oid source)
{
	Snapshot snapshot;
	List *follows;

	CommandCounterIncrement();
	snapshot = RegisterSnapshot(GetLatestSnapshot());
	follows = earlier_or_present(source, snapshot);

	/* What is toasted must outlast the snapshot. */
	for (int i = 0; i < list_length(follows); i++)
		follow_state_detoast(&((followed *) list_nth(follows, i))->state);
	UnregisterSnapshot(snapshot);
	return follows;
}
