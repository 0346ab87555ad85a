/* op_forget. It removes matches whatever the policies, as TRUNCATE does, so it needs that right. */
#include "postgres.h"

#include "utils/snapmgr.h"

#include "server/scope.h"
#include "tables/calls/arguments.h"
#include "tables/earlier/moving/move.h"
#include "tables/upkeep/patterns.h"
#include "tables/upkeep/storage.h"
#include "tables/upkeep/upkeep_lock.h"

SCOPED_FUNCTION(op_forget, RETURNS_VALUE)
{
	Oid table = arguments_source(fcinfo, "op_forget");
	List *forgotten = arguments_patterns(fcinfo);
	ListCell *cell;

	arguments_check_upkeep(table, "forget patterns of", ACL_TRUNCATE);
	PushActiveSnapshot(GetTransactionSnapshot());
	upkeep_lock(table, AccessShareLock);
	move_table(table, false);
	foreach (cell, upkeep_follows(table))
	{
		followed *follow = lfirst(cell);
		List *patterns;
		Oid matches;

		storage_adopt(follow, FIRST_SHOWN_PART);
		matches = followed_part(follow, PART_MATCHES);
		if (!OidIsValid(matches))
			continue;
		patterns = patterns_known(follow);
		patterns_forget(&patterns, forgotten, matches);
		patterns_record(follow, matches, patterns);
	}
	PopActiveSnapshot();
	PG_RETURN_VOID();
}
