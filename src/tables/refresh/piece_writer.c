/* Cuts points into pieces, and inserts them into the table and its indexes. */
#include "postgres.h"

#include "access/xact.h"
#include "utils/memutils.h"

#include "tables/refresh/piece_writer.h"
#include "types/series.h"

/* Past this many points, building segments outright costs less than the index's merges. */
#define BULK_POINTS 1000000

static void
begin_bulk(piece_writer *writer)
{
	writer->in_bulk = writer->store->shapes != NULL;
	if (writer->in_bulk)
	{
		MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(writer->values));

		bulk_insert_begin(&writer->bulk, writer->store->shapes);
		MemoryContextSwitchTo(caller);
	}
}

void
piece_writer_copy(piece_writer *writer, Datum *columns)
{
	ItemPointerData place;

	if (!writer->in_bulk && writer->points >= BULK_POINTS)
		begin_bulk(writer);
	place = private_writer_insert(
		&writer->rows, columns, (bool[PIECE_COLUMNS + 1]){[PIECE_COLUMNS] = true},
		GetCurrentCommandId(true), writer->in_bulk ? writer->store->shapes : NULL);
	if (writer->in_bulk)
		bulk_insert_add(&writer->bulk, &place, columns[PIECE_SERIES]);
	writer->points += DatumGetUInt32(columns[PIECE_COUNT]);
	writer->pieces++;
	writer->written = time_hull(writer->written, piece_times(columns));
}

static void
insert_piece(piece_writer *writer, uint32 count)
{
	MemoryContext caller = scope_begin();
	uint8 *times = palloc(VARHDRSZ + BLOCK_MAX_BYTES(count));
	Datum columns[PIECE_COLUMNS + 1] = {
		[PIECE_SENSOR] = writer->key,
		[PIECE_FIRST_TIME] = Int64GetDatum(writer->times[0]),
		[PIECE_LAST_TIME] = Int64GetDatum(writer->last_time),
		[PIECE_PART] = Int32GetDatum(writer->part),
		[PIECE_COUNT] = UInt32GetDatum(count),
		[PIECE_TIMES] = PointerGetDatum(times),
		[PIECE_SERIES] = series_make(writer->values, NULL, writer->overlap + count)};

	SET_VARSIZE(times, VARHDRSZ + block_write_times(writer->times, count, times + VARHDRSZ));
	piece_writer_copy(writer, columns);
	scope_end(caller);
}

static void
write_piece(piece_writer *writer, uint32 count)
{
	uint32 overlap = Min(writer->overlap + count, PIECE_OVERLAP);

	writer->part = writer->times[count - 1] == writer->last_time ? writer->part + 1 : 0;
	writer->last_time = writer->times[count - 1];
	insert_piece(writer, count);
	progress_step(writer->progress, writer->points);
	writer->count -= count;
	memmove(writer->values, writer->values + writer->overlap + count - overlap,
	        (overlap + writer->count) * sizeof(double));
	memmove(writer->times, writer->times + count, writer->count * sizeof(int64));
	writer->overlap = overlap;
}

/* More than a piece is always held back, so that the last two can share their points evenly. */
static void
take_points(point_sink *sink, const chunk *points)
{
	piece_writer *writer = (piece_writer *) sink;

	chunk_read_values(points, writer->values + writer->overlap + writer->count);
	chunk_read_times(points, writer->times + writer->count);
	writer->count += points->count;
	while (writer->count > 2 * PIECE_POINTS)
		write_piece(writer, PIECE_POINTS);
}

static void
end_stretch(point_sink *sink)
{
	piece_writer *writer = (piece_writer *) sink;

	if (writer->count > PIECE_POINTS)
		write_piece(writer, writer->count / 2);
	if (writer->count > 0)
		write_piece(writer, writer->count);
}

void
piece_writer_begin(piece_writer *writer, piece_store *store, bool many, progress_report *progress)
{
	*writer = (piece_writer){.sink = {.points = take_points, .end = end_stretch},
	                         .written = NO_TIME,
	                         .store = store,
	                         .progress = progress,
	                         .values = palloc(sizeof(double) * 3 * BLOCK_POINTS),
	                         .times = palloc(sizeof(int64) * 3 * BLOCK_POINTS)};
	private_writer_begin(&writer->rows, store->table);
	if (many)
		begin_bulk(writer);
}

void
piece_writer_start(piece_writer *writer, Datum key, int64 time, bool follows_stored)
{
	piece_cursor before;
	piece_content piece;

	writer->key = key;
	writer->overlap = writer->count = 0;
	writer->part = -1;
	if (!follows_stored)
		return;
	pieces_begin(&before, writer->store, key, time, BackwardScanDirection);
	if (pieces_next(&before))
	{
		piece_open(&piece, before.columns[PIECE_TIMES], before.columns[PIECE_SERIES], before.count);
		writer->overlap = Min(piece.series.length, PIECE_OVERLAP);
		store_read_values(&piece.series, piece.series.length - writer->overlap, writer->overlap,
		                  writer->values);
		piece_close(&piece);
	}
	pieces_end(&before);
}

void
piece_writer_end(piece_writer *writer)
{
	if (writer->in_bulk)
		bulk_insert_end(&writer->bulk);
	private_writer_end(&writer->rows);
}
