/*
 * Sorts rows by sensor, time and value, in bounded memory.
 *
 * Each sensor's rows are gathered into packs of up to a block, in the stored form, and only the
 * packs are sorted. Rows usually come in order of time, and then the packs simply follow each
 * other.
 */
#ifndef OPST_ROW_SORT_H
#define OPST_ROW_SORT_H

#include <math.h>

#include "executor/tuptable.h"
#include "utils/tuplesort.h"

#include "tables/source/chunk.h"
#include "tables/source/ranges.h"

typedef struct timed_point
{
	int64 time;
	double value;
} timed_point;

/* By time and then by value, with gaps last. */
static inline bool
point_is_before(const timed_point *a, const timed_point *b)
{
	return a->time != b->time ? a->time < b->time
	                          : a->value < b->value || (isnan(b->value) && !isnan(a->value));
}

/* Up to a block of one sensor's points in order. */
typedef struct row_pack
{
	uint32 count;
	bytea *values, *times;
} row_pack;

#define ROW_PACK_BYTES (2 * MAXALIGN(VARHDRSZ + BLOCK_MAX_BYTES(BLOCK_POINTS)))

/* Sorts the points, and packs them into `scratch`, which has that many bytes. */
extern row_pack row_pack_of(timed_point *points, uint32 count, uint8 *scratch);

/* The columns of a pack in the sort. */
enum
{
	PACK_SENSOR,
	PACK_FIRST_TIME,
	PACK_SPELLING,
	PACK_POINTS,
	PACK_VALUES,
	PACK_TIMES,
	PACK_COLUMNS
};

/* If `packed` is set, it sees the sorted points of each pack that is made from rows. */
typedef struct pack_watcher
{
	void (*packed)(void *arg, Datum key, const timed_point *points, uint32 count);
	void *arg;
} pack_watcher;

typedef struct row_sort
{
	sensor_kind *kind;
	Tuplesortstate *packs;
	TupleDesc columns;
	pack_watcher watcher;

	/* The rest is private. */
	TupleTableSlot *slot;
	MemoryContext buffers;
	sensor_map *sensors;
	uint8 *scratch;
	uint32 unchecked_rows;
} row_sort;

extern void row_sort_begin(row_sort *sort, sensor_kind *kind, bool is_read_again);

/* The first argument is the sort, so that this can serve as a point_taker. */
extern void row_sort_add(void *arg, Datum key, int64 time, double value);
extern void row_sort_add_pack(row_sort *sort, Datum key, row_pack pack);

/* Packs all the rows that have been added. */
extern void row_sort_flush(row_sort *sort);

/* After this, row_merge.h reads the result. */
extern void row_sort_finish(row_sort *sort);

#endif
