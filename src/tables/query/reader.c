/* Merges the pieces with the sorted rows, a sensor at a time. */
#include "postgres.h"

#include "miscadmin.h"

#include "tables/query/reader.h"
#include "tables/source/row_query.h"

void
reader_begin_sorted(table_reader *reader, piece_store *pieces, const range_set *changes)
{
	*reader = (table_reader){.times = ALL_TIME,
	                         .sort = reader->sort,
	                         .kind = changes->kind,
	                         .pieces = pieces,
	                         .changes = changes};
	if (reader->sort.packs == NULL)
		return;
	row_sort_finish(&reader->sort);
	reader->rows = row_merge_begin(&reader->sort);
	reader->has_row_key = row_merge_next_sensor(reader->rows, &reader->row_key);
}

void
reader_begin(table_reader *reader, source_table *source, piece_store *pieces,
             const range_set *changes, row_hooks *hooks)
{
	reader->sort = (row_sort){0};
	if (changes->count + changes->everywhere.count > 0)
	{
		row_sort_begin(&reader->sort, &source->sensors, hooks->is_read_again);
		if (hooks->fetch == NULL || !hooks->fetch(hooks, &reader->sort))
			row_query_read(source, changes, &reader->sort, hooks);
	}
	reader_begin_sorted(reader, pieces, changes);
}

void
reader_end(table_reader *reader)
{
	if (reader->rows != NULL)
		row_merge_end(reader->rows);
}

void
reader_rewind(table_reader *reader)
{
	reader->has_key = false;
	if (reader->rows == NULL)
		return;
	row_merge_rewind(reader->rows);
	reader->has_row_key = row_merge_next_sensor(reader->rows, &reader->row_key);
}

static void
keep_least(const table_reader *reader, const Datum **least, const Datum *key)
{
	if (*least == NULL || sensor_compare(reader->kind, *key, **least) < 0)
		*least = key;
}

static void
keep_least_named(const table_reader *reader, const Datum **least, const range_set *set)
{
	size_t at = reader->has_key ? ranges_find(set, reader->key, true) : 0;

	if (at < set->count)
		keep_least(reader, least, &set->ranges[at].key);
}

bool
reader_has_rows(const table_reader *reader)
{
	return reader->has_key && reader->has_row_key &&
	       sensor_compare(reader->kind, reader->row_key, reader->key) == 0;
}

/* A sensor's first stored point within some times and outside the changed ones. */
static bool
first_unchanged(piece_store *pieces, Datum key, time_range times, const time_list *changed,
                int64 *time, Datum *spelt)
{
	for (size_t i = 0; i < changed->count && changed->ranges[i].first <= times.last; i++)
	{
		time_range change = changed->ranges[i];

		if (change.first > times.first &&
		    pieces_first_point(pieces, key, (time_range){times.first, change.first - 1}, time,
		                       spelt))
			return true;
		if (change.last >= times.last)
			return false;
		times.first = Max(times.first, change.last + 1);
	}
	return pieces_first_point(pieces, key, times, time, spelt);
}

/* The key may have come from the caller or the log, which spell it in their own ways. */
static void
spell_key(table_reader *reader)
{
	int64 time;
	Datum spelt;

	if (!first_unchanged(reader->pieces, reader->key, reader->times, &reader->changed, &time,
	                     &spelt))
		return;
	reader->saw_spellings |=
		reader_has_rows(reader) &&
		sensor_spelling(reader->kind, spelt) != sensor_spelling(reader->kind, reader->key);
	if (reader_has_rows(reader) && row_merge_first_time(reader->rows) <= time)
	{
		sensor_free(reader->kind, spelt);
		return;
	}
	sensor_free(reader->kind, reader->key);
	reader->key = spelt;
}

bool
reader_next_sensor(table_reader *reader, const range_set *also, bool every)
{
	const Datum *least = NULL;
	Datum stored = 0, next;

	CHECK_FOR_INTERRUPTS();
	if (reader_has_rows(reader))
		reader->has_row_key = row_merge_next_sensor(reader->rows, &reader->row_key);

	/* Of equal keys the first is kept. */
	if (reader->has_row_key)
		least = &reader->row_key;
	if (reader->pieces != NULL && (every || reader->changes->everywhere.count > 0) &&
	    pieces_next_sensor(reader->pieces, reader->has_key ? &reader->key : NULL, &stored))
		keep_least(reader, &least, &stored);
	keep_least_named(reader, &least, reader->changes);
	if (also != NULL)
		keep_least_named(reader, &least, also);
	if (least == NULL)
		return false;
	next = sensor_copy(reader->kind, *least, CurrentMemoryContext);
	sensor_free(reader->kind, stored);
	sensor_free(reader->kind, reader->key);
	reader->key = next;
	reader->has_key = true;
	reader->changed.count = reader->next_change = 0;
	ranges_of_sensor(reader->changes, reader->key, &reader->changed);
	if (reader->kind->has_spellings && reader->pieces != NULL)
		spell_key(reader);
	return true;
}

static void
send_stored(table_reader *reader, time_range times, point_sink *sink)
{
	if (reader->pieces != NULL)
		pieces_send(reader->pieces, reader->key, times, sink);
}

void
reader_send(table_reader *reader, time_range times, point_sink *sink)
{
	for (; reader->next_change < reader->changed.count && !sink->is_full; reader->next_change++)
	{
		time_range changed = reader->changed.ranges[reader->next_change];

		if (changed.last < times.first)
			continue;
		if (changed.first > times.last)
			break;
		if (changed.first > times.first)
			send_stored(reader, (time_range){times.first, changed.first - 1}, sink);
		if (reader_has_rows(reader) && !sink->is_full)
			row_merge_send(reader->rows, time_overlap(changed, times), sink);
		if (changed.last >= times.last)
			return;
		times.first = changed.last + 1;
	}
	send_stored(reader, times, sink);
}

bool
reader_saw_spellings(const table_reader *reader)
{
	return reader->saw_spellings || (reader->rows != NULL && row_merge_saw_spellings(reader->rows));
}

void
reader_add_first_points(piece_store *pieces, range_set *changes, time_range times,
                        const range_set *sensors)
{
	table_reader reader = {0};
	range_set firsts;
	int64 time;
	Datum spelt;

	ranges_begin(&firsts, changes->kind);
	reader_begin_sorted(&reader, pieces, changes);
	while (reader_next_sensor(&reader, sensors, sensors == NULL))
		if (first_unchanged(pieces, reader.key, times, &reader.changed, &time, &spelt))
			ranges_add(&firsts, spelt, (time_range){time, time});
	for (size_t i = 0; i < firsts.count; i++)
		ranges_add(changes, firsts.ranges[i].key, firsts.ranges[i].times);
	ranges_tidy(changes, SIZE_MAX);
}
