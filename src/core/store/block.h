/* One block of a stored series: its values in the narrowest exact form, or its times. */
#ifndef OPST_BLOCK_H
#define OPST_BLOCK_H

#include "core/base/bits.h"
#include "core/base/codes.h"

#define BLOCK_POINTS 4096

/* No block of either kind is longer than this. */
#define BLOCK_MAX_BYTES(count) (48 + (size_t) (count) / 8 + 8 * (size_t) (count))

typedef enum block_form
{
	BLOCK_DECIMAL = 1, /* value = (base + code) / 10^scale */
	BLOCK_DELTA,       /* the same, stored as one-byte differences of the codes */
	BLOCK_FLAT,        /* one value, whose 8-byte code is base; no codes are stored */
	BLOCK_DICTIONARY,  /* codes number the sorted distinct values */
	BLOCK_FLOAT4,
	BLOCK_FLOAT8
} block_form;

/* What opens a value block; src/FORMATS.md has the rest. */
typedef struct block_header
{
	uint8_t form;
	uint8_t width;
	uint8_t scale;
	uint8_t has_gaps;
	uint32_t extras; /* dictionary entries, or differences too large for a byte */
	int64_t base;
} block_header;

#define BLOCK_JUMP_BYTES 6 /* a 2-byte position and a 4-byte difference */

typedef struct value_block
{
	code_run run;
	block_header header;
	const uint8_t *dictionary;
} value_block;

/* Time i is base + unit * (step * i + (fraction * i >> 16) + residue i), modulo 2^64. */
typedef struct time_header
{
	uint64_t base;
	uint64_t unit;
	uint64_t step;
	uint16_t fraction;
	uint16_t bits; /* of each residue; 0 on a regular grid */
	uint32_t zero;
} time_header;

typedef struct time_block
{
	time_header header;
	const uint8_t *residues;
} time_block;

/* The writers take 1 to BLOCK_POINTS points and return the bytes used. */
extern size_t block_write_values(const double *values, uint32_t count, uint8_t *out);
extern size_t block_write_times(const int64_t *times, uint32_t count, uint8_t *out);

/* *scratch starts as NULL, is allocated on demand, and serves one open block at a time. */
extern void block_open_values(value_block *block, const uint8_t *bytes, size_t size, uint32_t count,
                              void **scratch);
extern void block_read_values(const value_block *block, uint32_t start, uint32_t count,
                              double *out);

extern void block_open_times(time_block *block, const uint8_t *bytes, size_t size, uint32_t count);
extern void block_read_times(const time_block *block, uint32_t start, uint32_t count, int64_t *out);

HOST_INLINE uint64_t
block_line_at(const time_header *header, uint32_t i)
{
	return header->step * i + ((uint64_t) header->fraction * i >> 16);
}

HOST_INLINE int64_t
block_time_at(const time_block *block, uint32_t i)
{
	const time_header *header = &block->header;
	uint64_t residue = bits_get(block->residues, (uint64_t) i * header->bits, header->bits);

	return (int64_t) (header->base + header->unit * (block_line_at(header, i) + residue));
}

#endif
