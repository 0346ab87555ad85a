/* op_index_merge: merges an index's segments without waiting for a vacuum. */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/lmgr.h"

#include "index/calls/named_index.h"
#include "index/write/merge_large.h"
#include "server/scope.h"

static void
merge_index(Relation table, Relation index, void *whole)
{
	index_keeper keeper;

	LockRelationOid(RelationGetRelid(index), RowExclusiveLock);
	keeper_begin(&keeper, index, GetAccessStrategy(BAS_BULKWRITE));
	merge_large(&keeper, *(bool *) whole);
	keeper_end(&keeper);
}

OPST_FUNCTION(op_index_merge);
Datum
op_index_merge(PG_FUNCTION_ARGS)
{
	MemoryContext caller;
	bool whole = PG_GETARG_BOOL(1);

	PreventCommandIfReadOnly("op_index_merge");
	caller = scope_begin_unlimited();
	named_index_visit(PG_GETARG_OID(0), INDEX_CHANGE, merge_index, &whole);
	scope_end(caller);
	PG_RETURN_VOID();
}
