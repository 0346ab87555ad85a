/*
 * Chooses what to read. Of a followed table that is the pieces and the changed rows. For a rare
 * pattern it is less: a match either lies among stored points, and then the index names a piece
 * that it is in, or it touches a change. So only the surroundings of those are read.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/snapmgr.h"

#include "tables/query/equal_times.h"
#include "tables/query/gap_marker.h"
#include "tables/query/margins.h"
#include "tables/source/row_query.h"
#include "tables/query/query.h"
#include "tables/stored/piece_lookup.h"
#include "tables/stored/stale.h"
#include "types/pattern.h"
#include "types/series.h"

/* Visiting one piece by the index costs as much as reading this many in a row. */
#define PIECES_A_VISIT 6

text *
query_sensor(table_query *query)
{
	if (query->sensor == NULL)
		query->sensor = sensor_text(&query->source.sensors, query->key);
	return query->sensor;
}

void
query_set_sensor(table_query *query, Datum key)
{
	host_free(query->sensor);
	query->sensor = NULL;
	query->key = key;
}

typedef struct query_reading
{
	row_hooks hooks;
	table_query *query;
	point_sink *untimed_sink;
	row_sort *sort;

	bool is_stored, was_cut, was_passed;
	piece_store pieces;
	range_set changes;
	table_reader reader;
	tie_watch ties;

	/* Whether only the surroundings of these are read, and how many points of them. */
	bool has_candidates;
	range_set candidates;
	uint32 reach;
} query_reading;

static void
send_untimed(row_hooks *hooks, Datum key, Datum value)
{
	query_reading *own = (query_reading *) hooks;
	point_sink *sink = own->untimed_sink;
	store_reader series;

	query_set_sensor(own->query, key);
	series_open(&series, value);
	for (uint32 block = 0; block * BLOCK_POINTS < series.length; block++)
	{
		const value_block *values = store_value_block(&series, block);

		sink->points(sink, &(chunk){.count = values->run.count, .value_block = values});
	}
	sink->end(sink);
	store_close(&series);
}

/* Returns false if reading every piece is the better way. */
static bool
find_candidates(table_query *query, piece_store *pieces, range_set *candidates, uint32 *reach)
{
	uint32 length;
	range_set found;

	host_free(pattern_read(query->pattern, &length));
	*reach = length - 1;
	ranges_begin(&found, &query->source.sensors);
	if (!pieces_holding(pieces, query->pattern,
	                    query->follow->state.facts.pieces / PIECES_A_VISIT + 2, &found))
		return false;
	ranges_narrow(candidates, &found, query->times, query->sensors);
	return true;
}

static void
send_surroundings(query_reading *own, time_range times, point_sink *sink)
{
	table_reader *reader = &own->reader;
	time_list wanted = {0};
	size_t kept = 0;

	for (size_t i = 0; i < reader->changed.count; i++)
		times_add(&wanted, reader->changed.ranges[i]);
	ranges_of_sensor(&own->candidates, reader->key, &wanted);
	for (size_t i = 0; i < wanted.count; i++)
		if (time_meets(wanted.ranges[i], times))
			wanted.ranges[kept++] = time_overlap(
				pieces_widen(reader->pieces, reader->key, wanted.ranges[i], own->reach), times);
	wanted.count = kept;
	times_tidy(&wanted);
	for (size_t i = 0; i < wanted.count && !sink->is_full; i++)
	{
		reader_send(reader, wanted.ranges[i], sink);
		sink->end(sink);
	}
	host_free(wanted.ranges);
}

/* Returns whether there are pieces to read. */
static bool
find_changes(table_query *query, piece_store *pieces, range_set *changes)
{
	source_table *source = &query->source;
	bool stored = query->follow != NULL && source_is_wholly_readable(source, GetUserId());
	range_set all;

	if (stored)
		stale_ranges(query->follow, source, query->times, query->sensors, &all);
	else
		ranges_begin(&all, &source->sensors);
	stored = stored && !ranges_are_everything(&all) &&
	         pieces_open(pieces, followed_part(query->follow, PART_PIECES), &source->sensors,
	                     GetActiveSnapshot(), AccessShareLock);
	if (!stored)
	{
		ranges_begin(&all, &source->sensors);
		ranges_add_everywhere(&all, ALL_TIME);
	}
	ranges_narrow(changes, &all, query->times, query->sensors);
	if (stored && query->has_margins)
		margins_drop_changes(query, pieces, changes);
	if (stored && query->follow->state.facts.has_spellings)
		reader_add_first_points(pieces, changes, query->times, query->sensors);
	return stored;
}

bool
query_is_local(table_query *query)
{
	return !query_run_remotely(query, (remote_task){.kind = TASK_POINTS}, NULL, NULL);
}

bool
query_run_remotely(table_query *query, remote_task task, parcel_taker take, void *arg)
{
	task.times = query->times;
	task.max_gap = query->max_gap;
	query->is_local = query->is_local || query->follow != NULL || time_is_empty(query->times) ||
	                  !remote_run(&query->source, &task, query->sensors, take, arg);
	return !query->is_local;
}

static void
sort_parcel(void *arg, Datum key, StringInfo parcel)
{
	query_reading *own = arg;

	parcel_read_points(parcel, key, own->sort, &own->hooks);
}

/* Returns false if it has read nothing. */
static bool
fetch_first(query_reading *own, row_sort *sort)
{
	table_query *query = own->query;
	int64 rows = row_query_read_first(&query->source, query->times, query->sensors,
	                                  query->first_rows, sort, &own->hooks);

	own->was_cut = rows >= (int64) query->first_rows;
	return rows >= 0;
}

/* The ways of getting the rows that beat a plain query, where one applies. */
static bool
fetch_rows(row_hooks *hooks, row_sort *sort)
{
	query_reading *own = (query_reading *) hooks;
	table_query *query = own->query;
	remote_task task = {.kind = hooks->untimed != NULL ? TASK_ALL_POINTS : TASK_POINTS};

	own->sort = sort;
	if (query_run_remotely(query, task, sort_parcel, own))
		return true;
	if (own->is_stored)
		return false;
	if (query->has_margins)
		margins_read_rows(query, sort, hooks);
	return query->has_margins || (query->first_rows > 0 && fetch_first(own, sort));
}

static void
open_reading(table_query *query, point_sink *untimed_sink)
{
	query_reading *own = query->reading = palloc0(sizeof(query_reading));

	own->query = query;
	own->untimed_sink = untimed_sink;
	own->hooks = (row_hooks){.untimed = untimed_sink != NULL ? send_untimed : NULL,
	                         .fetch = fetch_rows,
	                         .is_read_again = query->is_read_again};
	own->is_stored = find_changes(query, &own->pieces, &own->changes);
	own->has_candidates = own->is_stored && query->pattern != (Datum) 0 &&
	                      find_candidates(query, &own->pieces, &own->candidates, &own->reach);
	reader_begin(&own->reader, &query->source, own->is_stored ? &own->pieces : NULL, &own->changes,
	             &own->hooks);
	own->reader.times = query->times;
}

/* A lookup may read no point at all, so it looks at the first that are stored. */
static void
look_for_ties(query_reading *own)
{
	const range_set *sensors = own->query->sensors;
	point_sink *sink = tie_watch_begin(&own->ties, own->pieces.kind, NULL);
	Datum key = sensors != NULL && sensors->count > 0 ? sensors->ranges[0].key : (Datum) 0;

	if (sensors != NULL ? sensors->count == 0 : !pieces_next_sensor(&own->pieces, NULL, &key))
		return;
	sink->begin(sink, key);
	pieces_send(&own->pieces, key, own->query->times, sink);
}

void
query_close(table_query *query)
{
	query_reading *own = query->reading;

	if (own == NULL || !own->was_cut)
		query->first_rows = 0;
	if (own == NULL)
		return;
	reader_end(&own->reader);
	if (own->has_candidates && !own->ties.is_found)
		look_for_ties(own);
	if (own->is_stored)
		pieces_close(&own->pieces);
	if (query->notices_ties)
		tie_watch_report(&own->ties, &query->source);
	pfree(own);
	query->reading = NULL;
}

/* Moves to the next of some sensors, or of all for NULL. The rows that were read may have more. */
static bool
next_sensor(query_reading *own, const range_set *sensors)
{
	table_reader *reader = &own->reader;

	while (reader_next_sensor(reader, own->has_candidates ? &own->candidates : sensors,
	                          !own->has_candidates && sensors == NULL))
		if (sensors == NULL || ranges_name(sensors, reader->key))
			return true;
		else if (ranges_find(sensors, reader->key, true) == sensors->count)
			break;
	return false;
}

void
query_pass(table_query *query, const range_set *sensors, time_range times, point_sink *sink)
{
	query_reading *own;

	if (time_is_empty(times))
		return;
	if (query->reading == NULL)
		open_reading(query, NULL);
	own = query->reading;
	if (own->was_passed)
		reader_rewind(&own->reader);
	own->was_passed = true;
	sink = tie_watch_begin(&own->ties, &query->source.sensors, sink);
	while (!sink->is_full && next_sensor(own, sensors))
	{
		query_set_sensor(query, own->reader.key);
		sink->begin(sink, query->key);
		if (own->is_stored && query->has_margins)
			times = margins_of_pieces(query, &own->pieces, query->key, &own->reader.changed);
		if (own->has_candidates)
			send_surroundings(own, times, sink);
		else
		{
			reader_send(&own->reader, times, sink);
			sink->end(sink);
		}
	}
}

void
query_run(table_query *query, point_sink *sink)
{
	gap_marker marker;

	if (query->max_gap != NULL)
		sink = gap_marker_begin(&marker, query->max_gap, &query->source.axis, sink);
	else if (query->takes_untimed && time_is_all(query->times))
		open_reading(query, sink);
	query_pass(query, query->sensors, query->times, sink);
	query_close(query);
}
