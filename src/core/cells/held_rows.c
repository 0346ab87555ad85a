/* A record is a count and that many times and values, or for a silence 0 and its time. */
#include "core/cells/held_rows.h"

#define RECORD_ROWS 2048

static void
take_rows(row_sink *sink, const int64_t *times, const double *values, uint32_t count)
{
	held_rows *rows = (held_rows *) sink;

	rows->first = rows->count == 0 ? times[0] : rows->first;
	rows->last = times[count - 1];
	rows->count += count;
	spacing_add(&rows->gaps, times, count);
	for (uint64_t done = 0, taken; done < count; done += taken)
	{
		taken = HOST_MIN(count - done, RECORD_ROWS);
		spool_append(&rows->bytes, &taken, sizeof(taken));
		spool_append(&rows->bytes, times + done, taken * sizeof(*times));
		spool_append(&rows->bytes, values + done, taken * sizeof(*values));
	}
}

static void
take_silence(row_sink *sink, int64_t until)
{
	spool_append(&((held_rows *) sink)->bytes, (int64_t[]){0, until}, 2 * sizeof(int64_t));
}

static void
take_end(row_sink *sink)
{
	held_rows *rows = (held_rows *) sink;
	size_t room = rows->bytes.room;

	rows->spacing = spacing_usual(&rows->gaps);
	if (rows->count > 0)
		rows->use(rows);
	spool_release(&rows->bytes);
	held_begin(rows, room, rows->use);
}

row_sink *
held_begin(held_rows *rows, size_t room, void (*use)(held_rows *rows))
{
	*rows = (held_rows){
		.sink = {take_rows, take_silence, take_end, false}, .use = use, .bytes.room = room};
	return &rows->sink;
}

void
held_send(const held_rows *rows, row_sink *sink)
{
	spool_reader reader = {.bytes = &rows->bytes};

	while (reader.offset < rows->bytes.size && !sink->is_full)
	{
		int64_t times[RECORD_ROWS];
		double values[RECORD_ROWS];
		uint64_t count;

		spool_take(&reader, sizeof(count), &count);
		spool_take(&reader, HOST_MAX(count, 1) * sizeof(*times), times);
		if (count == 0)
			sink->silence(sink, times[0]);
		else
		{
			spool_take(&reader, count * sizeof(*values), values);
			sink->rows(sink, times, values, (uint32_t) count);
		}
		host_check_interrupts();
	}
	sink->end(sink);
}
