/* A sink that stores a stretch of a sensor's points as new pieces. */
#ifndef OPST_PIECE_WRITER_H
#define OPST_PIECE_WRITER_H

#include "index/write/bulk_insert.h"
#include "tables/query/progress.h"
#include "tables/stored/pieces.h"
#include "tables/stored/private_table.h"

typedef struct piece_writer
{
	point_sink sink;
	int64 points, pieces; /* written so far */
	time_range written;

	/* The rest is private. */
	piece_store *store;
	progress_report *progress;
	private_writer rows;
	bulk_insert bulk;
	bool in_bulk;

	Datum key;
	int64 last_time;
	int32 part;
	uint32 overlap, count;
	double *values; /* the overlap, then the points that are waiting */
	int64 *times;   /* of those points */
} piece_writer;

/* `many` says that far more points are coming than an index's pending area holds. */
extern void piece_writer_begin(piece_writer *writer, piece_store *store, bool many,
                               progress_report *progress);

/*
 * Begins a stretch, after the stored piece that ends before `time` if `follows_stored`. The sink's
 * end ends it.
 */
extern void piece_writer_start(piece_writer *writer, Datum key, int64 time, bool follows_stored);

/* Inserts a piece as it is. The array has room for the mark. */
extern void piece_writer_copy(piece_writer *writer, Datum *columns);

extern void piece_writer_end(piece_writer *writer);

#endif
