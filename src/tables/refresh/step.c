/* Finds what has changed, and brings the pieces, the matches and the state up to date. */
#include "postgres.h"

#include <math.h>

#include "access/heapam.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "tables/earlier/earlier.h"
#include "tables/earlier/release_0_1.h"
#include "tables/refresh/build.h"
#include "tables/refresh/matches.h"
#include "tables/refresh/settle.h"
#include "tables/source/sql.h"
#include "tables/stored/debts.h"
#include "tables/stored/private_table.h"
#include "tables/stored/stale.h"
#include "tables/writes/watch.h"

#define MOST_WARNINGS 10

/* A first step aims low: a quarter of its time, at a rate that a slow machine keeps. */
#define FIRST_BLOCKS_A_SECOND 6000
#define FIRST_ENTRIES_A_SECOND 4
#define MOST_GROWTH 4

/* Rewriting one sensor's last piece costs as much as storing this many points afresh. */
#define POINTS_A_REWRITE 8
#define FEW_CHANGES 1000

#define ROWS_A_BLOCK 150

static void
note_bad_value(row_hooks *hooks, Datum key, int64 time)
{
	range_set *unstored = &((refresh_step *) hooks)->unstored;

	ranges_add(unstored, key, (time_range){time, time});
	ranges_keep_small(unstored, CHANGE_RANGES);
}

static void
note_place(row_hooks *hooks, Oid table, int64 time)
{
	leaves_note_row(&((refresh_step *) hooks)->leaves, table, time);
}

static void
note_progress(row_hooks *hooks, uint64 rows)
{
	progress_step(&((refresh_step *) hooks)->progress, rows);
}

/* Sets each leaf's size, and returns about how many rows they have. */
static double
measure_leaves(leaf_list *leaves)
{
	double rows = 0;

	for (leaf *each = leaves->leaves; each < leaves->leaves + leaves->count; each++)
	{
		Relation table =
			table_open(OidIsValid(each->compressed) ? each->compressed : each->id, AccessShareLock);
		Form_pg_class class = table->rd_rel;

		each->blocks = RELKIND_HAS_STORAGE(class->relkind) && !RELATION_IS_OTHER_TEMP(table)
		                   ? RelationGetNumberOfBlocks(table)
		                   : 0;

		/* Each of a compressed chunk's rows stands for up to a thousand. */
		if (OidIsValid(each->compressed))
			each->blocks += (BlockNumber) Min(each->blocks * 100.0, MaxBlockNumber / 2);
		rows += each->blocks *
		        (class->relpages > 0 && class->reltuples > 0 && !OidIsValid(each->compressed)
		             ? (double) class->reltuples / class->relpages
		             : ROWS_A_BLOCK);
		table_close(table, NoLock);
	}
	return rows;
}

/*
 * Takes the log's entries for this step, and deletes them. Returns whether some, which ask for
 * matches, are left.
 */
static bool
take_entries(refresh_step *step)
{
	int64 columns = change_log_columns_of(step->source);
	double queue_room = step->plan->seconds > 0 ? step->plan->entries : HUGE_VAL;
	bool has_more = false;
	log_cursor at;

	change_log_begin(&at, &step->log, step->store.snapshot, NULL, false);
	while (change_log_next(&at))
	{
		const log_entry *entry = &at.entry;
		Datum key;

		if (entry->sensor.columns != columns)
		{
			ranges_add_everywhere(&step->doubted, ALL_TIME);
			times_tidy(&step->doubted.everywhere);
		}
		else if (entry->level < 0 && queue_room-- < 1)
		{
			has_more = true;
			continue;
		}
		else
		{
			key = sensor_of_bytes(step->logged.kind, PointerGetDatum(entry->sensor.bytes));
			ranges_add(entry->level >= 0 ? &step->logged : &step->queued, key, entry->times);
			if (entry->level == LEVEL_MATCH_ALL)
				ranges_add(&step->due, key, entry->times);
			step->is_blind |= entry->level == LEVEL_MATCH_EXPECTED;
			ranges_keep_small(&step->logged, CHANGE_RANGES);
			sensor_free(step->logged.kind, key);
		}
		simple_heap_delete(step->log.table, &at.entry.place);
	}
	change_log_end(&at);
	return has_more;
}

/*
 * Logs again the rows that could not be stored, so that a query reads them and does as it would
 * unfollowed.
 */
static void
log_unstored(refresh_step *step)
{
	range_set *unstored = &step->unstored;
	int warnings = source_is_wholly_readable(step->source, GetUserId()) ? MOST_WARNINGS : 0;

	ranges_tidy(unstored, CHANGE_RANGES);
	for (size_t i = 0; i < unstored->count; i++)
	{
		const sensor_range *range = &unstored->ranges[i];

		if (!time_is_all(range->times) && i == ranges_find(unstored, range->key, false) &&
		    warnings-- > 0)
			row_report_bad_value(WARNING, step->source, range->key, range->times.first);
		if (step->log.table != NULL)
			change_log_add_times(&step->log, step->source, range->key, range->times, 0);
	}
}

static void
add_all(range_set *to, const range_set *from)
{
	for (size_t i = 0; i < from->count; host_tick(i++))
		ranges_add(to, from->ranges[i].key, from->ranges[i].times);
	for (size_t i = 0; i < from->everywhere.count; i++)
		ranges_add_everywhere(to, from->everywhere.ranges[i]);
	ranges_tidy(to, SIZE_MAX);
}

/* Returns whether it stored every point afresh. If not, `done` has the ranges that changed. */
static bool
store_points(refresh_step *step, range_set *done)
{
	range_set changes;
	table_reader reader;
	sql_role role;

	ranges_begin(&changes, &step->source->sensors);
	if (ranges_are_everything(&step->doubted) ||
	    (step->logged.count > FEW_CHANGES &&
	     (double) step->logged.count * POINTS_A_REWRITE > (double) step->facts->points))
		ranges_add_everywhere(&changes, ALL_TIME);
	else
	{
		add_all(&changes, &step->logged);
		add_all(&changes, &step->doubted);
	}
	step->hooks.takes_any_sensor =
		step->logged.count > FEW_CHANGES && 2 * (int64) step->logged.count > step->facts->pieces;
	sql_become_owner(&role, step->source->id);
	reader_begin(&reader, step->source, ranges_are_everything(&changes) ? NULL : &step->store,
	             &changes, &step->hooks);
	sql_revert(&role);
	rewrite_pieces(
		&(rewrite){&step->store, &step->progress, step->facts, done, &step->unstored, false},
		&reader);
	return ranges_are_everything(&changes);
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

/* Opens the pieces with the step's own writes. No other refresh runs, so the latest are those. */
static void
open_written(refresh_step *step, piece_store *store)
{
	CommandCounterIncrement();
	pieces_require(store, RelationGetRelid(step->store.table), &step->source->sensors,
	               RegisterSnapshot(GetLatestSnapshot()), RowExclusiveLock);
	store->latest = step->facts->stored.last;
}

static void
close_pieces(piece_store *store)
{
	pieces_close(store);
	UnregisterSnapshot(store->snapshot);
}

/* Brings _matches up to date in the ranges that were stored, or everywhere if `done` is NULL. */
static void
store_matches(refresh_step *step, range_set *done)
{
	bool was_emptied = stale_matches_were_emptied(step->follow);
	piece_store written;
	match_keeper keeper = {step->follow, step->source, step->patterns, &written,
	                       &step->store, &step->due,   ADD_ALL};

	open_written(step, &written);
	release_0_1_update_days(step->follow, step->source, &written, done);
	add_all(&step->due, &step->logged);
	if (done != NULL)
		add_all(done, &step->queued);
	if (step->plan->has_new_pattern)
		widen_to_days(&step->due, &step->source->axis);
	if (step->plan->has_new_pattern && done != NULL)
		widen_to_days(done, &step->source->axis);
	keeper.unlogged = step->is_blind || was_emptied        ? ADD_EXPECTED
	                  : step->doubted.everywhere.count > 0 ? ADD_NEW
	                  : done == NULL                       ? ADD_NONE
	                                                       : ADD_ALL;
	matches_update(&keeper, was_emptied ? NULL : done);
	close_pieces(&written);
	step->facts->matches_table = stale_matches_fingerprint(step->follow);
}

static void
go_on_building(refresh_step *step)
{
	if (!build_continue(step))
	{
		piece_store old = step->store;

		open_written(step, &step->store);
		build_finish(step);
		close_pieces(&step->store);
		step->store = old;
	}
}

/* Finds the times that are in doubt for all sensors, apart from those of a build. */
static void
find_doubts(refresh_step *step)
{
	const followed *follow = step->follow;
	Datum first;

	if (stale_doubt(follow, step->source, &step->leaves) == NULL)
	{
		step->store.latest = step->facts->stored.last;
		leaves_compare(&step->leaves, follow, step->source, &step->doubted);
	}
	else
		ranges_add_everywhere(&step->doubted, ALL_TIME);
	step->is_blind =
		step->doubted.everywhere.count > 0 &&
		(!(follow->is_earlier || follow_state_same_columns(&step->facts->columns, step->source)) ||
	     !pieces_next_sensor(&step->store, NULL, &first));
	times_tidy(&step->doubted.everywhere);
}

/* What is left of a build that cannot go on is stored in the ordinary way. */
static void
give_up_building(refresh_step *step)
{
	if (time_is_empty(step->facts->building))
		return;
	ranges_add_everywhere(&step->doubted, step->facts->building);
	ranges_add_everywhere(&step->due, step->facts->building_logged);
	step->facts->building = step->facts->building_logged = NO_TIME;
	step->is_blind = true;
	for (int i = 0; i < step->leaves.count; i++)
		step->leaves.leaves[i].unread = InvalidBlockNumber;
}

static bool
store_changes(refresh_step *step)
{
	bool has_more = step->log.table != NULL && take_entries(step);
	range_set done;

	give_up_building(step);
	earlier_take_days(step->follow, step->source, step->store.snapshot, &step->logged);
	ranges_tidy(&step->logged, CHANGE_RANGES);
	ranges_tidy(&step->doubted, 1);
	step->facts->has_long_sensor = false;
	if (step->queued.count == 0 && build_begin(step))
		return true;
	ranges_begin(&done, &step->source->sensors);
	store_matches(step, store_points(step, &done) ? NULL : &done);
	step->facts->refreshed_at = GetCurrentTransactionStartTimestamp();
	return has_more;
}

static void
store_state(refresh_step *step, log_address log)
{
	followed *follow = step->follow;

	step->facts->columns = follow_state_columns_of(step->source);
	step->facts->log = change_log_fingerprint(log);
	step->facts->pieces_table = parts_fingerprint(followed_part(follow, PART_PIECES));
	step->facts->was_moved = false;
	follow->state.leaves = leaves_to_bytes(&step->leaves);
	follow_state_write(&follow->state, followed_part(follow, PART_STATE));
	for (const leaf *stored = step->leaves.leaves;
	     stored < step->leaves.leaves + step->leaves.count; stored++)
	{
		watch_for_truncation(stored->id, log);
		if (OidIsValid(stored->compressed))
			watch_for_truncation(stored->compressed, log);
	}
}

static void
begin_step(refresh_step *step, log_address log)
{
	followed *follow = step->follow;
	sensor_kind *kind = &step->source->sensors;

	ranges_begin(&step->logged, kind);
	ranges_begin(&step->doubted, kind);
	ranges_begin(&step->queued, kind);
	ranges_begin(&step->due, kind);
	ranges_begin(&step->unstored, kind);
	if (!follow->is_earlier)
	{
		if (!change_log_open(&step->log, log, RowExclusiveLock))
			private_table_fail(followed_part(follow, PART_LOG), "it is not as op_follow made it");
		leaves_list(&step->leaves, follow, step->source, ALL_TIME, NULL);
		settle_leaves(&step->leaves, follow);
		debts_call_in(log);
	}

	/*
	 * The snapshot comes after the leaves, at any isolation level. An older one could miss rows
	 * that were written before a trigger was there.
	 */
	CommandCounterIncrement();
	pieces_require(&step->store, followed_part(follow, PART_PIECES), kind,
	               RegisterSnapshot(GetLatestSnapshot()), RowExclusiveLock);
	step->hooks =
		(row_hooks){.bad_value = note_bad_value,
	                .placed = step->leaves.is_single || follow->is_earlier ? NULL : note_place,
	                .progress = note_progress};
}

static void
adjust_pace(double *amount, const refresh_plan *plan, TimestampTz start)
{
	double seconds = (double) (GetCurrentTimestamp() - start + 1) / USECS_PER_SEC;

	*amount = Max(*amount * Min(plan->seconds / seconds, MOST_GROWTH), 1);
}

bool
step_run(followed *follow, source_table *source, List *patterns, refresh_plan *plan)
{
	refresh_step step = {.follow = follow,
	                     .facts = &follow->state.facts,
	                     .source = source,
	                     .patterns = patterns,
	                     .plan = plan};
	log_address log = change_log_address(follow);
	TimestampTz start = GetCurrentTimestamp();
	bool is_building, has_more = true;
	double rows;

	if (plan->blocks == 0)
	{
		plan->blocks = Max(plan->seconds * FIRST_BLOCKS_A_SECOND, 1);
		plan->entries = Max(plan->seconds * FIRST_ENTRIES_A_SECOND, 1);
	}
	begin_step(&step, log);
	PushActiveSnapshot(step.store.snapshot);
	find_doubts(&step);
	rows = measure_leaves(&step.leaves);
	if (step.leaves.is_single)
		step.leaves.leaves[0].times = ALL_TIME;
	is_building = plan->seconds > 0 && !time_is_empty(step.facts->building) &&
	              step.doubted.everywhere.count == 0;
	progress_begin(&step.progress, "refresh", source,
	               ranges_are_everything(&step.doubted) ? rows : 0);
	if (is_building)
		go_on_building(&step);
	else
		has_more = store_changes(&step);
	progress_end(&step.progress);
	log_unstored(&step);
	PopActiveSnapshot();
	close_pieces(&step.store);
	if (!follow->is_earlier)
	{
		change_log_close(&step.log);
		store_state(&step, log);
	}
	if (is_building || step.queued.count > 0)
		adjust_pace(is_building ? &plan->blocks : &plan->entries, plan, start);
	return has_more;
}
