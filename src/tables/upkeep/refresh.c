/*
 * op_refresh. Under one snapshot it takes the log's entries and reads the rows that they cover, so
 * an entry that commits later is left for the next call, with its rows.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "functions/call.h"
#include "server/scope.h"
#include "tables/source/sql.h"
#include "tables/stored/change_log.h"
#include "tables/stored/stale.h"
#include "tables/stored/timescale.h"
#include "tables/upkeep/days.h"
#include "tables/upkeep/follow.h"
#include "tables/upkeep/links.h"
#include "tables/upkeep/matches.h"
#include "tables/upkeep/rewrite.h"
#include "tables/upkeep/watch.h"

#define MOST_WARNINGS 10

/* A refresh of a table this small is over so soon that it may keep writers out throughout. */
#define SMALL_TABLE_ROWS 1e6

typedef struct refresh
{
	row_hooks hooks;
	followed *follow;
	source_table source;
	leaf_list leaves;
	progress_report progress;
	range_set changes, done, bad_values;
	bool is_move; /* the first refresh of a table that was followed under 0.1.0 */
} refresh;

static void
note_bad_value(row_hooks *hooks, Datum key, int64 time)
{
	range_set *bad = &((refresh *) hooks)->bad_values;

	ranges_add(bad, key, (time_range){time, time});
	if (bad->count % 65536 == 0)
		ranges_tidy(bad, CHANGE_RANGES);
}

static void
note_place(row_hooks *hooks, Oid table, int64 time)
{
	leaves_note_row(&((refresh *) hooks)->leaves, table, time);
}

static void
note_progress(row_hooks *hooks, uint64 rows)
{
	progress_step(&((refresh *) hooks)->progress, rows);
}

static void __attribute__((noreturn)) refuse_storage(const refresh *run, follow_part part)
{
	ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
	                errmsg("%s is missing, or is not as op_follow made it",
	                       followed_part_sql(run->follow, part)),
	                errhint("Call op_unfollow on %s, and follow it again.", run->source.name)));
}

static void
open_pieces(refresh *run, piece_store *store, Snapshot snapshot)
{
	if (!pieces_open(store, run->follow, &run->source.sensors, snapshot, RowExclusiveLock))
		refuse_storage(run, PART_PIECES);
}

/* By the statistics, or else by the size. */
static double
rows_in(const leaf_list *leaves)
{
	double rows = 0;

	for (int i = 0; i < leaves->count; i++)
	{
		Relation table = relation_open(leaves->leaves[i].id, NoLock);
		Form_pg_class class = table->rd_rel;

		rows +=
			RelationGetNumberOfBlocks(table) * (class->relpages > 0 && class->reltuples > 0
		                                            ? (double) class->reltuples / class->relpages
		                                            : 150);
		relation_close(table, NoLock);
	}
	return rows;
}

static void
take_changes(refresh *run, Snapshot snapshot)
{
	const followed *follow = run->follow;
	bool in_doubt = stale_doubt(follow, &run->source, &run->leaves) != NULL;

	if (!change_log_read(follow, snapshot, true, &run->changes))
		refuse_storage(run, PART_LOG);
	watch_forget();
	change_log_consume_days(follow, &run->source, snapshot, &run->changes);
	run->is_move =
		TIMESTAMP_NOT_FINITE(follow->state.refreshed_at) && run->changes.everywhere.count == 0;
	if (in_doubt || ranges_are_everything(&run->changes))
		ranges_add_everywhere(&run->changes, ALL_TIME);
	else
		leaves_compare(&run->leaves, &follow->state, &run->source, &run->changes);
	ranges_tidy(&run->changes, CHANGE_RANGES);
}

/* Such a row stays in the log, so that a query reads it and fails as it would unfollowed. */
static void
log_bad_values(refresh *run)
{
	range_set *bad = &run->bad_values;
	int warnings = source_is_wholly_readable(&run->source) ? MOST_WARNINGS : 0;

	ranges_tidy(bad, CHANGE_RANGES);
	for (size_t i = 0; i < bad->count; i++)
	{
		const sensor_range *range = &bad->ranges[i];
		time_range ignored;

		if (i == ranges_find(bad, range->key, false) && warnings-- > 0)
			row_report_bad_value(WARNING, &run->source, range->key, range->times.first);
		change_log_add(run->follow->log, bad->kind, range->key,
		               axis_day(&run->source.axis, range->times.first, &ignored), range->times);
	}
}

static void
store_points(refresh *run, Snapshot snapshot)
{
	piece_store store;

	run->hooks = (row_hooks){.bad_value = note_bad_value,
	                         .placed = run->leaves.is_single ? NULL : note_place,
	                         .progress = note_progress};
	if (run->leaves.is_single)
		run->leaves.leaves[0].times = ALL_TIME;
	progress_begin(&run->progress, "refresh", &run->source,
	               ranges_are_everything(&run->changes) ? rows_in(&run->leaves) : 0);
	open_pieces(run, &store, snapshot);
	rewrite_pieces(&store, &run->source, &run->changes, &run->hooks, &run->progress,
	               &run->follow->state, &run->done);
	pieces_close(&store);
	progress_end(&run->progress);
	log_bad_values(run);
}

/* A new pattern applies to the whole of each day that is being refreshed. */
static void
widen_to_days(range_set *changes, time_axis *axis)
{
	DateADT first, last;

	for (size_t i = 0; i < changes->count; i++)
		changes->ranges[i].times = axis_whole_days(axis, changes->ranges[i].times, &first, &last);
	ranges_tidy(changes, SIZE_MAX);
}

static void
store_days_and_matches(refresh *run, List *patterns, bool has_new_pattern)
{
	bool whole = ranges_are_everything(&run->changes);
	piece_store store;
	match_keeper keeper = {run->follow, &run->source, &store, patterns};
	Snapshot snapshot;

	/* No other refresh runs, so the latest pieces are this one's. */
	CommandCounterIncrement();
	days_update_table(run->follow, &run->source, whole ? NULL : &run->done);
	snapshot = RegisterSnapshot(GetLatestSnapshot());
	open_pieces(run, &store, snapshot);
	if (has_new_pattern)
		widen_to_days(whole ? &run->changes : &run->done, &run->source.axis);
	if (whole)
		matches_update_all(&keeper, !run->is_move);
	if (!whole || run->is_move)
		matches_update(&keeper, whole ? &run->changes : &run->done);
	pieces_close(&store);
	UnregisterSnapshot(snapshot);
}

static void
store_state(refresh *run, List *patterns)
{
	follow_state *state = &run->follow->state;
	Relation table =
		followed_open(run->follow, PART_STATE, follow_state_types, STATE_COLUMNS, RowExclusiveLock);

	if (table == NULL)
		refuse_storage(run, PART_STATE);
	state->refreshed_at = GetCurrentTransactionStartTimestamp();
	state->leaves = leaves_to_bytes(&run->leaves);
	state->patterns = matches_to_array(patterns);
	follow_state_write(state, table, &run->source);
	relation_close(table, NoLock);
	for (int i = 0; i < run->leaves.count; i++)
	{
		const leaf *stored = &run->leaves.leaves[i];

		watch_for_truncation(stored->id, run->follow->log);
		if (OidIsValid(stored->compressed))
			watch_for_truncation(stored->compressed, run->follow->log);
	}
}

/* The statements on _matches use the transaction's snapshot, which must see the last refresh. */
static void
check_snapshot(const followed *follow)
{
	if (IsolationUsesXactSnapshot() && OidIsValid(follow->log) &&
	    followed_by_log(follow->log, GetActiveSnapshot())->state.writer != follow->state.writer)
		ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
		                errmsg("could not serialize access due to a concurrent refresh"),
		                errhint("Try again in a new transaction.")));
}

static void
refresh_column(followed *follow, List *given)
{
	refresh run = {0};
	List *patterns;
	Snapshot snapshot;
	bool has_new_pattern;

	run.follow = follow = follow_prepare(follow, &run.source);
	patterns = matches_known(follow);
	has_new_pattern = matches_add(&patterns, given);
	ranges_begin(&run.changes, &run.source.sensors);
	ranges_begin(&run.done, &run.source.sensors);
	ranges_begin(&run.bad_values, &run.source.sensors);
	leaves_list(&run.leaves, follow);
	if (rows_in(&run.leaves) < SMALL_TABLE_ROWS && links_mend(follow, false))
		leaves_list(&run.leaves, follow);

	/*
	 * The snapshot comes after the leaves, at any isolation level. An older one could miss rows
	 * that were written before a trigger was there.
	 */
	CommandCounterIncrement();
	snapshot = RegisterSnapshot(GetLatestSnapshot());
	PushActiveSnapshot(snapshot);
	take_changes(&run, snapshot);
	store_points(&run, snapshot);
	PopActiveSnapshot();
	UnregisterSnapshot(snapshot);

	store_days_and_matches(&run, patterns, has_new_pattern);
	store_state(&run, patterns);
}

static void
check_privileges(const followed *follow)
{
	Oid matches = followed_part(follow, PART_MATCHES);

	if (!has_privs_of_role(GetUserId(), sql_owner(follow->source)) &&
	    (!OidIsValid(matches) ||
	     pg_class_aclcheck(matches, GetUserId(), ACL_INSERT) != ACLCHECK_OK))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("permission denied to refresh %s", sql_relation(follow->source)),
		                errhint("You must own it, or have INSERT on %s.",
		                        followed_part_sql(follow, PART_MATCHES))));
}

SCOPED_FUNCTION(op_refresh, RETURNS_VALUE)
{
	Oid table = follow_source_argument(fcinfo, "op_refresh");
	List *given = PG_ARGISNULL(1) || PG_ARGISNULL(2)
	                  ? NIL
	                  : matches_given(PG_GETARG_ARRAYTYPE_P(1), call_relation(PG_GETARG_DATUM(2)));
	int settings = NewGUCNestLevel();
	ListCell *cell;

	timescale_show_all_rows();
	PushActiveSnapshot(GetTransactionSnapshot());
	foreach (cell, follow_latest(table, true))
		check_privileges(lfirst(cell));
	follow_lock(table);
	foreach (cell, follow_latest(table, true))
	{
		MemoryContext caller = scope_begin();

		check_snapshot(lfirst(cell));
		refresh_column(lfirst(cell), given);
		scope_end(caller);
	}

	/* Last, as it can keep writers out. The next refresh then finds the tables watched. */
	foreach (cell, follow_latest(table, true))
		links_mend(lfirst(cell), false);
	PopActiveSnapshot();
	AtEOXact_GUC(true, settings);
	PG_RETURN_VOID();
}
