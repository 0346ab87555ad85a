/*
 * A build stores a large table in steps that commit one by one. Each leaf (see leaves.h) records
 * its next block to read, and the state has the times that are still to come.
 */
#include "postgres.h"

#include "access/xact.h"

#include "tables/earlier/release_0_1.h"
#include "tables/refresh/build.h"
#include "tables/refresh/matches.h"
#include "tables/source/row_query.h"

/* A build reads whole tables, so it is for a change of at least this share of them. */
#define LEAST_SHARE 0.25

/* A step keeps up to this many separate ranges of time for a sensor's new rows. */
#define GAPS_A_PACK 32
#define MOST_EXTENTS 256

/* The pieces that one queued entry covers. */
#define PIECES_AN_ENTRY 4

static void
rewrite_sorted(refresh_step *step, table_reader *reader, const range_set *changes)
{
	reader_begin_sorted(reader, ranges_are_everything(changes) ? NULL : &step->store, changes);
	rewrite_pieces(
		&(rewrite){&step->store, &step->progress, step->facts, NULL, &step->unstored, true},
		reader);
}

/* Lists the leaves that can have rows of some times, or none if they will not do for a build. */
static List *
leaves_to_build(refresh_step *step, time_range times)
{
	leaf_list old = leaves_recorded(&step->follow->state);
	double blocks = 0, new_blocks = 0;
	List *leaves = NIL;
	ListCell *cell;

	for (int i = 0; i < step->leaves.count; i++)
		if (!OidIsValid(step->leaves.leaves[i].trigger))
			return NIL;
	foreach (cell, row_query_tables(step->source, times, NULL))
	{
		leaf *now = leaves_find(&step->leaves, lfirst_oid(cell));
		const leaf *before = leaves_find(&old, lfirst_oid(cell));

		if (now == NULL || list_member_ptr(leaves, now))
			continue;
		if (!row_query_can_name(now->id))
			return NIL;
		leaves = lappend(leaves, now);
		blocks += now->blocks;
		new_blocks += now->blocks;
		if (step->doubted.everywhere.count == 0 && before != NULL)
			new_blocks -= Min(before->blocks, now->blocks);
	}
	return blocks > step->plan->blocks && new_blocks >= blocks * LEAST_SHARE ? leaves : NIL;
}

bool
build_begin(refresh_step *step)
{
	time_range logged = time_hull(ranges_hull(&step->logged), ranges_hull(&step->due));
	time_range times = time_hull(logged, ranges_hull(&step->doubted));
	table_reader reader = {0};
	range_set cleared;
	double blocks = 0;
	List *leaves;
	ListCell *cell;

	for (int i = 0; i < step->leaves.count; i++)
		blocks += step->leaves.leaves[i].blocks;
	if (step->plan->seconds == 0 || step->plan->has_begun_build || blocks <= step->plan->blocks ||
	    step->leaves.problem != NULL || time_is_empty(times) ||
	    (leaves = leaves_to_build(step, times)) == NIL)
		return false;
	foreach (cell, leaves)
		((leaf *) lfirst(cell))->unread = 0;
	ranges_begin(&cleared, &step->source->sensors);
	ranges_add_everywhere(&cleared, times);
	rewrite_sorted(step, &reader, &cleared);
	step->facts->building = times;
	step->facts->building_logged = logged;
	step->plan->has_begun_build = true;
	return true;
}

/* Returns false if it has read the last. A compressed chunk has no blocks to go by. */
static bool
read_blocks(refresh_step *step, row_sort *sort)
{
	double left = step->plan->blocks;

	for (leaf *table = step->leaves.leaves; table < step->leaves.leaves + step->leaves.count;
	     table++)
	{
		BlockNumber end = InvalidBlockNumber;

		if (table->unread == InvalidBlockNumber)
			continue;
		if (left < 1)
			return true;
		if (!OidIsValid(table->compressed) && table->unread + left < table->blocks)
			end = table->unread + (BlockNumber) left;
		row_query_read_blocks(step->source, table->id, table->unread, end, step->facts->building,
		                      sort, &step->hooks);
		left -= (double) table->blocks - table->unread;
		table->unread = end;
		if (end != InvalidBlockNumber)
			return true;
	}
	return false;
}

typedef struct point_adder
{
	point_sink sink;
	row_sort *sort;
	Datum key;
} point_adder;

static void
add_points(point_sink *sink, const chunk *points)
{
	point_adder *adder = (point_adder *) sink;
	double values[BLOCK_POINTS];

	chunk_read_values(points, values);
	for (uint32 i = 0; i < points->count; i++)
		row_sort_add(adder->sort, adder->key, chunk_time(points, i), values[i]);
}

/* Ranges that cover the rows, cut at the widest gaps, so that one late row brings in no more. */
static void
add_extents(void *extents, Datum key, const timed_point *points, uint32 count)
{
	uint64 wide = ((uint64) points[count - 1].time - (uint64) points[0].time) / GAPS_A_PACK;
	uint32 first = 0;

	for (uint32 i = 1; i <= count; i++)
		if (i == count ||
		    (count > GAPS_A_PACK && (uint64) points[i].time - (uint64) points[i - 1].time > wide))
		{
			ranges_add(extents, key, (time_range){points[first].time, points[i - 1].time});
			first = i;
		}
}

/* Rows mostly come in order of time, and then no stored point lies among the new ones. */
bool
build_continue(refresh_step *step)
{
	point_adder adder = {.sink.points = add_points};
	table_reader reader;
	range_set extents;
	int64 time;
	bool more;

	ranges_begin(&extents, &step->source->sensors);
	row_sort_begin(adder.sort = &reader.sort, extents.kind, false);
	reader.sort.watcher = (pack_watcher){add_extents, &extents};
	more = read_blocks(step, &reader.sort);
	row_sort_flush(&reader.sort);
	reader.sort.watcher.packed = NULL;
	ranges_tidy(&extents, MOST_EXTENTS);
	for (const sensor_range *range = extents.ranges; range < extents.ranges + extents.count;
	     range++)
		if (pieces_first_point(&step->store, range->key, range->times, &time, &adder.key))
			pieces_send(&step->store, range->key, range->times, &adder.sink);
	rewrite_sorted(step, &reader, &extents);
	return more;
}

static void
queue_times(refresh_step *step, Datum key, time_range times)
{
	change_log_add_times(&step->log, step->source, key, times,
	                     time_meets(times, step->facts->building_logged) ? LEVEL_MATCH_ALL
	                                                                     : LEVEL_MATCH_EXPECTED);
}

/*
 * Queues a sensor's times to have their matches found. The entries leave no time out, so that
 * matches which have gone are removed too.
 */
static void
queue_sensor(refresh_step *step, Datum key)
{
	time_range rest = step->facts->building;
	piece_cursor at;
	int passed = 0;

	for (pieces_begin(&at, &step->store, key, rest.first, ForwardScanDirection);
	     pieces_next(&at) && at.times.last < rest.last;)
		if (++passed % PIECES_AN_ENTRY == 0 && at.times.last >= rest.first)
		{
			queue_times(step, key, (time_range){rest.first, at.times.last});
			rest.first = at.times.last + 1;
		}
	pieces_end(&at);
	queue_times(step, key, rest);
}

void
build_finish(refresh_step *step)
{
	Datum key;

	for (bool more = step->patterns != NIL && pieces_next_sensor(&step->store, NULL, &key); more;
	     more = pieces_next_sensor(&step->store, &key, &key))
		queue_sensor(step, key);
	matches_remove_absent(&(match_keeper){.follow = step->follow,
	                                      .source = step->source,
	                                      .patterns = step->patterns,
	                                      .pieces = &step->store},
	                      step->facts->building);
	release_0_1_update_days(step->follow, step->source, &step->store, NULL);
	step->facts->building = step->facts->building_logged = NO_TIME;
	step->facts->refreshed_at = GetCurrentTransactionStartTimestamp();
}
