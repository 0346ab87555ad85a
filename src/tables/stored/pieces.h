/*
 * A followed column's _op_data: each sensor's points as of the last refresh, in pieces of up
 * to a block. A piece's series begins with the last points of the pieces before it, so that the
 * index on it sees the windows across borders. Pieces are in the order of (sensor, last_time,
 * part).
 */
#ifndef OPST_PIECES_H
#define OPST_PIECES_H

#include "access/genam.h"
#include "access/sdir.h"

#include "core/store/store.h"
#include "tables/source/chunk.h"
#include "tables/source/ranges.h"

#define PIECE_OVERLAP 32
#define PIECE_POINTS (BLOCK_POINTS - PIECE_OVERLAP)

enum
{
	PIECE_SENSOR,
	PIECE_FIRST_TIME,
	PIECE_LAST_TIME,
	PIECE_PART,  /* counts the pieces before it that end at the same time */
	PIECE_COUNT, /* its own points */
	PIECE_TIMES, /* their raw times, as a time block */
	PIECE_SERIES,
	PIECE_COLUMNS
};

static inline time_range
piece_times(const Datum *columns)
{
	return (time_range){DatumGetInt64(columns[PIECE_FIRST_TIME]),
	                    DatumGetInt64(columns[PIECE_LAST_TIME])};
}

typedef struct piece_store
{
	Relation table, order;
	Relation shapes; /* the opst index, or NULL */
	sensor_kind *kind;
	Snapshot snapshot;
	int64 latest; /* no piece ends later; a caller that knows better may lower it */
} piece_store;

/* Whether the table is there, is as it was made, and is for that kind of key. It takes no lock. */
extern bool pieces_are_sound(Oid table, const sensor_kind *kind);

/* Keeps it from being emptied or dropped until the transaction ends. It may be InvalidOid. */
extern void pieces_lock(Oid table);

/* Returns false unless it is sound. The second raises an error instead. */
extern bool pieces_open(piece_store *store, Oid table, sensor_kind *kind, Snapshot snapshot,
                        LOCKMODE mode);
extern void pieces_require(piece_store *store, Oid table, sensor_kind *kind, Snapshot snapshot,
                           LOCKMODE mode);
extern void pieces_close(piece_store *store);

/* The bytes that a value takes in a btree, and the most that an entry has room for. */
extern size_t pieces_index_bytes(Datum value, int length);
#define PIECES_INDEX_ROOM 2640

/*
 * A sensor's pieces, from the first that ends at or after a time, or back from the one before that.
 */
typedef struct piece_cursor
{
	/* The current piece. */
	time_range times;
	uint32 count;
	HeapTuple row;
	Datum columns[PIECE_COLUMNS + 1];

	piece_store *store;
	SysScanDesc scan;
	ScanDirection direction;
} piece_cursor;

extern void pieces_begin(piece_cursor *at, piece_store *store, Datum key, int64 time,
                         ScanDirection direction);
extern bool pieces_next(piece_cursor *at);
extern void pieces_end(piece_cursor *at);

/* Sets the current piece from `row`, for a cursor that has only that and its store. */
extern void pieces_unpack(piece_cursor *at);

/* A piece's bytes, opened. */
typedef struct piece_content
{
	chunk points; /* its own, which end the series */
	store_reader series;
	time_block times;
	void *times_copy;
} piece_content;

extern void piece_open(piece_content *piece, Datum times, Datum series, uint32 count);
extern void piece_close(piece_content *piece);

/* Gives a sensor's stored points within some times. */
extern void pieces_send(piece_store *store, Datum key, time_range times, point_sink *sink);

/* Finds a sensor's first point within some times, and copies its key. False if there is none. */
extern bool pieces_first_point(piece_store *store, Datum key, time_range times, int64 *time,
                               Datum *spelt);

/*
 * Copies the first sensor, or the first after `after` if that is not NULL. False if there is none.
 */
extern bool pieces_next_sensor(piece_store *store, const Datum *after, Datum *key);

/* Widens some times by whole pieces, until that many more stored points are on each side. */
extern time_range pieces_widen(piece_store *store, Datum key, time_range times, uint32 points);

#endif
