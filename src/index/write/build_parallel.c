/* A parallel build. The processes share one table scan, and each writes segments of its own. */
#include "postgres.h"

#include "access/genam.h"
#include "access/parallel.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "executor/instrument.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "pgstat.h"
#include "storage/bufmgr.h"
#include "storage/spin.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/snapmgr.h"

#include "functions/planner/series_size.h"
#include "index/write/build.h"

#define KEY_SHARED 1
#define KEY_SCAN 2
#define KEY_USAGE 3
#define KEY_QUERY 4

/* What a worker did, which counts as the leader's in pg_stat_statements. */
typedef struct worker_usage
{
	BufferUsage buffers;
	WalUsage wal;
} worker_usage;

typedef struct build_shared
{
	Oid table, index;
	bool concurrent;
	int processes;

	slock_t mutex; /* for the rest */
	build_totals totals;
	bool broken_hot_chain;
} build_shared;

static void
take_part(build_shared *shared, Relation table, Relation index, ParallelTableScanDesc scan)
{
	IndexInfo *info = BuildIndexInfo(index);
	build_totals mine;

	info->ii_Concurrent = shared->concurrent;
	mine =
		build_share(table, index, info, table_beginscan_parallel(table, scan), shared->processes);
	SpinLockAcquire(&shared->mutex);
	shared->totals.table_rows += mine.table_rows;
	shared->totals.index_rows += mine.index_rows;
	shared->broken_hot_chain |= info->ii_BrokenHotChain;
	SpinLockRelease(&shared->mutex);
}

extern PGDLLEXPORT void opst_build_worker(dsm_segment *memory, shm_toc *contents);

/* The locks are those that the leader holds. */
void
opst_build_worker(dsm_segment *memory, shm_toc *contents)
{
	build_shared *shared = shm_toc_lookup(contents, KEY_SHARED, false);
	LOCKMODE table_lock = shared->concurrent ? ShareUpdateExclusiveLock : ShareLock;
	LOCKMODE index_lock = shared->concurrent ? RowExclusiveLock : AccessExclusiveLock;
	Relation table = table_open(shared->table, table_lock);
	Relation index = index_open(shared->index, index_lock);
	worker_usage *usage =
		(worker_usage *) shm_toc_lookup(contents, KEY_USAGE, false) + ParallelWorkerNumber;

	debug_query_string = shm_toc_lookup(contents, KEY_QUERY, false);
	pgstat_report_activity(STATE_RUNNING, debug_query_string);
	InstrStartParallelQuery();
	take_part(shared, table, index, shm_toc_lookup(contents, KEY_SCAN, false));
	InstrEndParallelQuery(&usage->buffers, &usage->wal);
	index_close(index, index_lock);
	table_close(table, table_lock);
}

/* The planner measures only the main table, while series are mostly in TOAST. */
static int
plan_workers(Relation table, Relation index)
{
	int nesting, workers;
	double blocks;

	/* Planning may run functions, but ON COMMIT DELETE ROWS rebuilds an index with no snapshot. */
	if (IsInParallelMode() || RelationUsesLocalBuffers(table) || !ActiveSnapshotSet())
		return 0;
	blocks = RelationGetNumberOfBlocks(table) + series_toast_pages(RelationGetRelid(table));
	nesting = NewGUCNestLevel();
	if (blocks >= min_parallel_table_scan_size)
		set_config_option("min_parallel_table_scan_size", "0", PGC_USERSET, PGC_S_SESSION,
		                  GUC_ACTION_SAVE, true, 0, false);
	workers = plan_create_index_workers(RelationGetRelid(table), RelationGetRelid(index));
	AtEOXact_GUC(false, nesting);
	return workers;
}

static const char *
query_text(void)
{
	return debug_query_string != NULL ? debug_query_string : "";
}

static void
lead(ParallelContext *parallel, Relation table, Relation index, IndexInfo *info, Snapshot snapshot,
     build_totals *totals)
{
	build_shared *shared = shm_toc_allocate(parallel->toc, sizeof(build_shared));
	ParallelTableScanDesc scan =
		shm_toc_allocate(parallel->toc, table_parallelscan_estimate(table, snapshot));
	worker_usage *usage = shm_toc_allocate(parallel->toc, parallel->nworkers * sizeof(*usage));
	size_t query_size = strlen(query_text()) + 1;

	*shared = (build_shared){.table = RelationGetRelid(table),
	                         .index = RelationGetRelid(index),
	                         .concurrent = info->ii_Concurrent,
	                         .processes = parallel->nworkers + 1};
	SpinLockInit(&shared->mutex);
	table_parallelscan_initialize(table, scan, snapshot);
	shm_toc_insert(parallel->toc, KEY_SHARED, shared);
	shm_toc_insert(parallel->toc, KEY_SCAN, scan);
	shm_toc_insert(parallel->toc, KEY_USAGE, usage);
	shm_toc_insert(parallel->toc, KEY_QUERY,
	               memcpy(shm_toc_allocate(parallel->toc, query_size), query_text(), query_size));
	LaunchParallelWorkers(parallel);
	elog(DEBUG1, "building index \"%s\" with %d parallel workers", RelationGetRelationName(index),
	     parallel->nworkers_launched);
	take_part(shared, table, index, scan);
	WaitForParallelWorkersToFinish(parallel);
	for (int i = 0; i < parallel->nworkers_launched; i++)
		InstrAccumParallelQuery(&usage[i].buffers, &usage[i].wal);
	*totals = shared->totals;
	info->ii_BrokenHotChain |= shared->broken_hot_chain;
}

bool
build_in_parallel(Relation table, Relation index, IndexInfo *info, build_totals *totals)
{
	int workers = plan_workers(table, index);
	Snapshot snapshot = SnapshotAny;
	ParallelContext *parallel;

	if (workers == 0)
		return false;
	if (info->ii_Concurrent)
		snapshot = RegisterSnapshot(GetTransactionSnapshot());
	EnterParallelMode();
	parallel = CreateParallelContext("$libdir/opst", "opst_build_worker", workers);
	shm_toc_estimate_chunk(&parallel->estimator, sizeof(build_shared));
	shm_toc_estimate_chunk(&parallel->estimator, table_parallelscan_estimate(table, snapshot));
	shm_toc_estimate_chunk(&parallel->estimator, workers * sizeof(worker_usage));
	shm_toc_estimate_chunk(&parallel->estimator, strlen(query_text()) + 1);
	shm_toc_estimate_keys(&parallel->estimator, 4);

	/* Without shared memory this sets up no workers, and the leader does it all. */
	InitializeParallelDSM(parallel);
	lead(parallel, table, index, info, snapshot, totals);
	DestroyParallelContext(parallel);
	ExitParallelMode();
	if (info->ii_Concurrent)
		UnregisterSnapshot(snapshot);
	return true;
}
