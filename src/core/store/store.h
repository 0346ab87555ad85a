/*
 * The stored form of a series: writing it, and reading any part without fetching the rest.
 *
 * Positions count from 0 throughout the core. A value is a double, with NaN for a gap and never -0.
 * A time is a timestamptz as an integer. The reader trusts no byte.
 */
#ifndef OPST_STORE_H
#define OPST_STORE_H

#include "core/store/block.h"

#define STORE_VERSION 1

/* With these, the longest text form (25 or 58 bytes a point) stays under 1 GB. */
#define STORE_MAX_UNTIMED (1 << 25)
#define STORE_MAX_TIMED (1 << 24)

/*
 * Returns `prefix` bytes left for the caller, then the stored form; *size counts both. `times` is
 * NULL or never decreases. Any NaN becomes a gap and -0 becomes 0. An empty series is untimed.
 */
extern uint8_t *store_write(const double *values, const int64_t *times, uint32_t length,
                            size_t prefix, size_t *size);

/*
 * Copies a range of a stored form that is not in memory to STORE_FETCH_PREFIX bytes into `buffer`.
 * The bytes before are the callee's to use. The range is within the size.
 */
#define STORE_FETCH_PREFIX 4
typedef void (*store_fetch)(void *source, size_t offset, size_t size, uint8_t *buffer);

/* The bytes last fetched from one part of the stored form. */
typedef struct store_window
{
	uint8_t *bytes;
	size_t offset;
	size_t size;
	size_t capacity;
} store_window;

typedef struct store_reader
{
	uint32_t length; /* points, gaps included */
	bool timed;
	void *owned; /* set it after opening, and store_close frees it too */

	/* The rest is private. */
	uint32_t blocks;
	size_t size;
	const uint8_t *bytes; /* the whole stored form, or NULL to fetch it */
	store_fetch fetch;
	void *source;
	store_window directory, values, times;
	void *scratch; /* room for the codes of a block that stores differences */
	uint32_t value_block_no, time_block_no;
	value_block value_block;
	time_block time_block;
	time_block *kept_times; /* NULL, or every block of times */
} store_reader;

extern void store_open(store_reader *reader, const uint8_t *bytes, size_t size);
extern void store_open_remote(store_reader *reader, store_fetch fetch, void *source, size_t size);

/* Frees the reader's buffers. Needed only when many series are read in one call. */
extern void store_close(store_reader *reader);

/* Ranges must lie within the series, and times need a timed one. Reading in order is fastest. */
extern void store_read_values(store_reader *reader, uint32_t start, uint32_t count, double *out);
extern void store_read_times(store_reader *reader, uint32_t start, uint32_t count, int64_t *out);
extern int64_t store_time_at(store_reader *reader, uint32_t position);

/* How many points of a timed series come before `time`, or at it too. */
extern uint32_t store_points_before(store_reader *reader, int64_t time, bool at_too);

/* Visits every point in order: for (store_begin(&at, reader); store_next(&at);) use(at.value); */
typedef struct store_cursor
{
	uint32_t position;
	double value;

	/* The rest is private. */
	store_reader *reader;
	double block[BLOCK_POINTS];
} store_cursor;

HOST_INLINE void
store_begin(store_cursor *at, store_reader *reader)
{
	at->reader = reader;
	at->position = UINT32_MAX;
}

HOST_INLINE bool
store_next(store_cursor *at)
{
	uint32_t left = at->reader->length - ++at->position;

	if (left == 0)
		return false;
	if (at->position % BLOCK_POINTS == 0)
		store_read_values(at->reader, at->position, HOST_MIN(BLOCK_POINTS, left), at->block);
	at->value = at->block[at->position % BLOCK_POINTS];
	return true;
}

/* Fetches all times once, so that store_time_at is fast in any order. */
extern void store_keep_times(store_reader *reader);

/* Block `block_no` holds the points from block_no * BLOCK_POINTS. Valid until the next read. */
extern const value_block *store_value_block(store_reader *reader, uint32_t block_no);

/* The whole series in a new array; store_all_times gives NULL for an untimed one. */
extern double *store_all_values(store_reader *reader);
extern int64_t *store_all_times(store_reader *reader);

#endif
