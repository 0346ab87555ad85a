/* A growing string of bytes, whose end is in memory and whose rest is in a temporary file. */
#ifndef OPST_SPOOL_H
#define OPST_SPOOL_H

#include "core/base/host.h"

/* Zero it and set `room` to begin. Until it outgrows that, it has no file. */
typedef struct spool
{
	size_t room;
	uint64_t size;

	/* The rest is private. */
	void *file;
	uint8_t *tail;
	size_t tail_size, tail_capacity;
} spool;

extern void spool_append(spool *bytes, const void *more, size_t size);
extern void spool_read(const spool *bytes, uint64_t offset, size_t size, void *out);

/* Both leave it empty. The first keeps its memory, for what comes next. */
extern void spool_clear(spool *bytes);
extern void spool_release(spool *bytes);

/* Reads a spool from its start, fetching much at a time. Set `bytes` and zero the rest to begin. */
#define SPOOL_READER_BYTES 32768
typedef struct spool_reader
{
	const spool *bytes;
	uint64_t offset;
	uint8_t buffer[SPOOL_READER_BYTES];
} spool_reader;

extern void spool_take(spool_reader *reader, size_t size, void *out);

#endif
