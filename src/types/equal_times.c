/* Tells the user, once for each statement, that a series has points with equal times. */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "nodes/primnodes.h"
#include "storage/lwlock.h"
#include "storage/proc.h"
#include "storage/shmem.h"
#include "utils/timestamp.h"

#include "types/series.h"

#define SHARED_SLOTS 64

/*
 * The processes of a parallel query agree through a slot, found by their leader, that holds the
 * last statement told. The slots are few enough for the server's spare shared memory, so they need
 * no preloading. Two queries that share one can at worst repeat a notice.
 */
static bool
another_process_told(TimestampTz statement)
{
	int leader = MyProc->lockGroupLeader != NULL ? MyProc->lockGroupLeader->pid : MyProcPid;
	uint64 *slots, mark = (uint64) statement ^ (uint64) leader << 40;
	bool found, told;

	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	slots = ShmemInitStruct("opst notices", SHARED_SLOTS * sizeof(*slots), &found);
	if (!found)
		memset(slots, 0, SHARED_SLOTS * sizeof(*slots));
	told = slots[leader % SHARED_SLOTS] == mark;
	slots[leader % SHARED_SLOTS] = mark;
	LWLockRelease(AddinShmemInitLock);
	return told;
}

static const char *
hint_for(FunctionCallInfo fcinfo)
{
	int kind = AggCheckCallContext(fcinfo, NULL);
	const Aggref *aggregate = AggGetAggref(fcinfo);

	if (kind == 0)
		return "List such points in the arrays in the order that they should have.";
	if (kind == AGG_CONTEXT_WINDOW)
		return "The window's sort keys choose that order.";
	if (aggregate != NULL && (aggregate->aggorder != NIL || aggregate->aggdistinct != NIL))
		return "The aggregate's sort keys choose that order. To keep one point, group by the time "
			   "first.";
	return "Add ORDER BY to the aggregate to choose that order.";
}

void
series_notice_equal_times(FunctionCallInfo fcinfo, TimestampTz time)
{
	static TimestampTz told_statement;
	TimestampTz statement = GetCurrentStatementStartTimestamp();

	if (told_statement == statement)
		return;
	told_statement = statement;
	if (!IsInParallelMode() || !another_process_told(statement))
		ereport(NOTICE, (errmsg("series has more than one point at %s", timestamptz_to_str(time)),
		                 errdetail("Points with equal times stay in the order in which they came."),
		                 errhint("%s", hint_for(fcinfo))));
}
