/*
 * Pieces know their counts. Rows are read with a margin of time, and then more where that is short.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "tables/query/margins.h"
#include "tables/source/row_query.h"

#define MARGIN_SHARE 8

static int64
widen_last(const table_query *query, piece_store *pieces, Datum key, int64 time)
{
	return pieces_widen(pieces, key, (time_range){PG_INT64_MIN, time}, query->reach).last;
}

static int64
widen_first(const table_query *query, piece_store *pieces, Datum key, int64 time)
{
	return pieces_widen(pieces, key, (time_range){time, PG_INT64_MAX}, query->reach).first;
}

/* A change may have deleted the points that were counted, so the count begins again beyond it. */
time_range
margins_of_pieces(const table_query *query, piece_store *pieces, Datum key,
                  const time_list *changed)
{
	time_range wide = query->times, meets = query->meets;

	if (meets.last < wide.last)
	{
		wide.last = widen_last(query, pieces, key, meets.last);
		for (size_t i = 0; i < changed->count && changed->ranges[i].first <= wide.last; i++)
			if (changed->ranges[i].last > meets.last)
				wide.last = widen_last(query, pieces, key, changed->ranges[i].last);
	}
	if (meets.first > wide.first)
	{
		wide.first = widen_first(query, pieces, key, meets.first);
		for (size_t i = changed->count; i-- > 0 && changed->ranges[i].last >= wide.first;)
			if (changed->ranges[i].first < meets.first)
				wide.first = widen_first(query, pieces, key, changed->ranges[i].first);
	}
	return time_overlap(wide, query->times);
}

void
margins_drop_changes(const table_query *query, piece_store *pieces, range_set *changes)
{
	time_list changed = {0};
	size_t kept = 0;

	for (size_t at = 0, end; at < changes->count; at = end)
	{
		Datum key = changes->ranges[at].key;
		time_range wide;

		for (changed.count = 0, end = at;
		     end < changes->count &&
		     sensor_compare(changes->kind, changes->ranges[end].key, key) == 0;
		     end++)
			times_add(&changed, changes->ranges[end].times);
		for (size_t i = 0; i < changes->everywhere.count; i++)
			times_add(&changed, changes->everywhere.ranges[i]);
		times_tidy(&changed);
		wide = margins_of_pieces(query, pieces, key, &changed);
		for (size_t i = at; i < end; i++)
			if (time_meets(changes->ranges[i].times, wide))
				changes->ranges[kept++] = changes->ranges[i];
	}
	changes->count = changes->tidy_count = kept;
}

typedef struct row_counts
{
	uint64 before, within, after;
} row_counts;

typedef struct margin_reading
{
	table_query *query;
	time_range read;
	sensor_map *counts;
	bool needs_all; /* a window may meet the times with no row of its own in them */
	range_set short_before, short_after;
} margin_reading;

static void
count_pack(void *arg, Datum key, const timed_point *points, uint32 count)
{
	margin_reading *reading = arg;
	row_counts *counts = sensor_map_get(reading->counts, key);
	uint32 from = 0, to = count;

	while (from < to && points[from].time < reading->query->meets.first)
		from++;
	while (from < to && points[to - 1].time > reading->query->meets.last)
		to--;
	counts->before += from;
	counts->within += to - from;
	counts->after += count - to;
}

static void
note_if_short(void *arg, Datum key, void *data)
{
	margin_reading *reading = arg;
	const table_query *query = reading->query;
	const row_counts *counts = data;

	if ((counts->within == 0 && !reading->needs_all) ||
	    (query->sensors != NULL && !ranges_name(query->sensors, key)))
		return;
	if (counts->before < query->reach && reading->read.first > query->times.first)
		ranges_add(&reading->short_before, key,
		           (time_range){query->times.first, reading->read.first - 1});
	if (counts->after < query->reach && reading->read.last < query->times.last)
		ranges_add(&reading->short_after, key,
		           (time_range){reading->read.last + 1, query->times.last});
}

static bool
lacks_index(Oid table)
{
	HeapTuple row = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(table));
	Form_pg_class class = row != NULL ? (Form_pg_class) GETSTRUCT(row) : NULL;

	return class != NULL && class->relkind == RELKIND_RELATION && !class->relhasindex;
}

/* With no index, a second query costs a whole scan and more rows cost little, so it is generous. */
static time_range
with_margin(table_query *query)
{
	time_axis *axis = &query->source.axis;
	time_range instants = axis_instants(axis, query->meets), wide;
	bool is_bounded = !TIMESTAMP_NOT_FINITE(instants.first) && !TIMESTAMP_NOT_FINITE(instants.last);
	int128 margin = is_bounded ? ((int128) instants.last - instants.first) / MARGIN_SHARE : 0;

	if (lacks_index(query->source.id))
		margin = Max(2 * margin, (int128) (query->reach + 2) * 2 *
		                             (axis->type == DATEOID ? USECS_PER_DAY : USECS_PER_MINUTE));
	wide = axis_between(axis, (TimestampTz) Max(instants.first - margin, DT_NOBEGIN),
	                    (TimestampTz) Min(instants.last + margin, DT_NOEND));
	return time_overlap(time_hull(wide, query->meets), query->times);
}

void
margins_read_rows(table_query *query, row_sort *sort, row_hooks *hooks)
{
	source_table *source = &query->source;
	margin_reading reading = {
		.query = query,
		.counts = sensor_map_create(&source->sensors, CurrentMemoryContext, sizeof(row_counts)),
		.needs_all =
			query->meets.first > query->times.first && query->meets.last < query->times.last};
	range_set all, wanted;

	/* Nothing would name a sensor that has no row near the times, so one end must then be open. */
	if (reading.needs_all && query->sensors == NULL && source_has_sensor(source))
	{
		query->meets.last = query->times.last;
		reading.needs_all = false;
	}
	for (size_t i = 0; reading.needs_all && query->sensors != NULL && i < query->sensors->count;
	     i++)
		sensor_map_get(reading.counts, query->sensors->ranges[i].key);
	if (!source_has_sensor(source))
		sensor_map_get(reading.counts, BoolGetDatum(false));
	reading.read = with_margin(query);
	ranges_begin(&all, &source->sensors);
	ranges_add_everywhere(&all, ALL_TIME);
	ranges_narrow(&wanted, &all, reading.read, query->sensors);
	sort->watcher = (pack_watcher){count_pack, &reading};
	row_query_read(source, &wanted, sort, hooks);
	row_sort_flush(sort);
	sort->watcher.packed = NULL;

	ranges_begin(&reading.short_before, &source->sensors);
	ranges_begin(&reading.short_after, &source->sensors);
	sensor_map_each(reading.counts, note_if_short, &reading);
	ranges_tidy(&reading.short_before, 1);
	ranges_tidy(&reading.short_after, 1);
	row_query_read_ends(source, &reading.short_before, query->reach, true, sort, hooks);
	row_query_read_ends(source, &reading.short_after, query->reach, false, sort, hooks);
}
