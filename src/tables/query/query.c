/*
 * Chooses what to read. Of a followed table that is the pieces and the changed rows. For a rare
 * pattern it is less: a match either lies among stored points, and then the index names a piece
 * that it is in, or it touches a change. So only the surroundings of those are read.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/snapmgr.h"

#include "tables/query/gap_marker.h"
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

typedef struct query_hooks
{
	row_hooks hooks;
	table_query *query;
	point_sink *sink;
	row_sort *sort;
} query_hooks;

static void
send_untimed(row_hooks *hooks, Datum key, Datum value)
{
	query_hooks *own = (query_hooks *) hooks;
	store_reader series;

	query_set_sensor(own->query, key);
	series_open(&series, value);
	for (uint32 block = 0; block * BLOCK_POINTS < series.length; block++)
	{
		const value_block *values = store_value_block(&series, block);

		own->sink->points(own->sink, &(chunk){.count = values->run.count, .value_block = values});
	}
	own->sink->end(own->sink);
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
send_surroundings(table_query *query, table_reader *reader, const range_set *candidates,
                  uint32 reach, point_sink *sink)
{
	time_list wanted = {0};

	for (size_t i = 0; i < reader->changed.count; i++)
		times_add(&wanted, reader->changed.ranges[i]);
	ranges_of_sensor(candidates, reader->key, &wanted);
	for (size_t i = 0; i < wanted.count; i++)
		wanted.ranges[i] = time_overlap(
			pieces_widen(reader->pieces, reader->key, wanted.ranges[i], reach), query->times);
	times_tidy(&wanted);
	for (size_t i = 0; i < wanted.count; i++)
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
	if (stored && query->follow->state.facts.has_spellings)
		reader_add_first_points(pieces, changes, query->times, query->sensors);
	return stored;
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
	query_hooks *own = arg;

	parcel_read_points(parcel, key, own->sort, &own->hooks);
}

static bool
fetch_packed(row_hooks *hooks, row_sort *sort)
{
	query_hooks *own = (query_hooks *) hooks;
	remote_task task = {.kind = hooks->untimed != NULL ? TASK_ALL_POINTS : TASK_POINTS};

	own->sort = sort;
	return query_run_remotely(own->query, task, sort_parcel, own);
}

void
query_run(table_query *query, point_sink *sink)
{
	query_hooks own = {.hooks.fetch = fetch_packed, .query = query, .sink = sink};
	range_set changes, candidates;
	table_reader reader;
	piece_store pieces;
	gap_marker marker;
	uint32 reach = 0;
	bool stored, narrow;

	if (time_is_empty(query->times))
		return;
	if (query->takes_untimed && time_is_all(query->times) && query->max_gap == NULL)
		own.hooks.untimed = send_untimed;
	if (query->max_gap != NULL)
		sink = gap_marker_begin(&marker, query->max_gap, &query->source.axis, sink);
	stored = find_changes(query, &pieces, &changes);
	narrow = stored && query->pattern != (Datum) 0 &&
	         find_candidates(query, &pieces, &candidates, &reach);
	reader_begin(&reader, &query->source, stored ? &pieces : NULL, &changes, &own.hooks);
	reader.times = query->times;
	while (reader_next_sensor(&reader, narrow ? &candidates : query->sensors,
	                          !narrow && query->sensors == NULL))
	{
		query_set_sensor(query, reader.key);
		if (narrow)
			send_surroundings(query, &reader, &candidates, reach, sink);
		else
		{
			reader_send(&reader, query->times, sink);
			sink->end(sink);
		}
	}
	reader_end(&reader);
	if (stored)
		pieces_close(&pieces);
}
