/* Merges the pieces with the sorted rows, a sensor at a time. */
#include "postgres.h"

#include "miscadmin.h"

#include "tables/query/reader.h"
#include "tables/source/row_query.h"

void
reader_begin(table_reader *reader, source_table *source, piece_store *pieces,
             const range_set *changes, row_hooks *hooks)
{
	*reader = (table_reader){.kind = &source->sensors, .pieces = pieces, .changes = changes};
	if (changes->count + changes->everywhere.count == 0)
		return;
	row_sort_begin(&reader->sort, reader->kind);
	if (hooks->fetch == NULL || !hooks->fetch(hooks, &reader->sort))
		row_query_read(source, changes, &reader->sort, hooks);
	row_sort_finish(&reader->sort);
	reader->rows = row_merge_begin(&reader->sort);
	reader->has_row_key = row_merge_next_sensor(reader->rows, &reader->row_key);
}

void
reader_end(table_reader *reader)
{
	if (reader->rows != NULL)
		row_merge_end(reader->rows);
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

static bool
has_rows(const table_reader *reader)
{
	return reader->has_key && reader->has_row_key &&
	       sensor_compare(reader->kind, reader->row_key, reader->key) == 0;
}

bool
reader_next_sensor(table_reader *reader, const range_set *also, bool every)
{
	const Datum *least = NULL;
	Datum stored = 0, next;

	CHECK_FOR_INTERRUPTS();
	if (has_rows(reader))
		reader->has_row_key = row_merge_next_sensor(reader->rows, &reader->row_key);

	/* Of equal keys the first is kept, and rows and pieces spell a sensor as the table does. */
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
	for (; reader->next_change < reader->changed.count; reader->next_change++)
	{
		time_range changed = reader->changed.ranges[reader->next_change];

		if (changed.last < times.first)
			continue;
		if (changed.first > times.last)
			break;
		if (changed.first > times.first)
			send_stored(reader, (time_range){times.first, changed.first - 1}, sink);
		if (has_rows(reader))
			row_merge_send(reader->rows, time_overlap(changed, times), sink);
		if (changed.last >= times.last)
			return;
		times.first = changed.last + 1;
	}
	send_stored(reader, times, sink);
}
