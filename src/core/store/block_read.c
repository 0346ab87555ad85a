/* Checks a stored block of values, and gives its codes or its values. */
#include <math.h>

#include "core/base/simd.h"
#include "core/store/block.h"
#include "core/store/decimal.h"

static const int8_t flat_codes[BLOCK_POINTS];

/* The bytes that follow the header and the gaps, if the header makes sense. */
static size_t
body_bytes(const block_header *header, size_t count)
{
	bool narrow = header->width == 1 || header->width == 2 || header->width == 4;
	bool decimal = narrow && header->scale <= DECIMAL_MAX_SCALE &&
	               header->base > -((int64_t) 1 << 52) && header->base < (int64_t) 1 << 52;

	if (header->form == BLOCK_DECIMAL && decimal)
		return count * header->width;
	if (header->form == BLOCK_DELTA && decimal && header->width > 1 && header->extras <= count)
		return count + (size_t) header->extras * BLOCK_JUMP_BYTES;
	if (header->form == BLOCK_FLAT && header->width == 1)
		return 0;
	if (header->form == BLOCK_DICTIONARY && header->width == 1 && header->extras >= 1 &&
	    header->extras <= 256)
		return count + header->extras * sizeof(int64_t);
	if ((header->form == BLOCK_FLOAT4 && header->width == 4) ||
	    (header->form == BLOCK_FLOAT8 && header->width == 8))
		return count * header->width;
	host_fail_damaged("a block of values has an unknown form");
}

HOST_INLINE void
add_up(const uint8_t *jumps, uint32_t jump_count, uint32_t count, int width, void *restrict codes)
{
	const int8_t *differences = (const int8_t *) jumps + (size_t) jump_count * BLOCK_JUMP_BYTES;
	uint32_t code = 0;
	uint32_t i = 0;

	for (uint32_t jump = 0; jump <= jump_count; jump++, jumps += BLOCK_JUMP_BYTES)
	{
		uint32_t stop = jump < jump_count ? (uint16_t) code_at(jumps, 2, 0) : count;

		if (stop > count)
			host_fail_damaged("a difference lies outside its block");
#pragma GCC unroll 8
		for (; i < stop; i++)
		{
			code += (uint32_t) differences[i];
			code_set(codes, width, i, code);
		}
		if (jump < jump_count)
			code += (uint32_t) code_at(jumps + 2, 4, 0);
	}
}

void
block_open_values(value_block *block, const uint8_t *bytes, size_t size, uint32_t count,
                  void **scratch)
{
	block_header *header = &block->header;
	size_t gap_bytes;

	if (size < sizeof(block_header))
		host_fail_damaged("a block of values is too short");
	memcpy(header, bytes, sizeof(block_header));
	gap_bytes = header->has_gaps ? (count + 7) / 8 : 0;
	if (size != sizeof(block_header) + gap_bytes + body_bytes(header, count))
		host_fail_damaged("a block of values has the wrong size");

	bytes += sizeof(block_header);
	block->run = (code_run){.codes = bytes + gap_bytes,
	                        .gaps = header->has_gaps ? bytes : NULL,
	                        .count = count,
	                        .width = header->width};
	bytes += gap_bytes;
	if (header->form == BLOCK_FLAT)
		block->run.codes = flat_codes;
	else if (header->form == BLOCK_DICTIONARY)
	{
		block->dictionary = bytes;
		block->run.codes = bytes + header->extras * sizeof(int64_t);
	}
	else if (header->form == BLOCK_DELTA)
	{
		if (*scratch == NULL)
			*scratch = HOST_NEW(int32_t, BLOCK_POINTS);
		if (header->width == 2)
			add_up(bytes, header->extras, count, 2, *scratch);
		else
			add_up(bytes, header->extras, count, 4, *scratch);
		block->run.codes = *scratch;
	}
}

HOST_INLINE void
read_decimals_of_width(const value_block *block, const void *codes, int width, uint32_t count,
                       double *restrict out)
{
	double base = (double) block->header.base;
	double power = decimal_powers[block->header.scale];

	for (uint32_t i = 0; i < count; i++)
		out[i] = base + (int32_t) code_at(codes, width, i);
	if (block->header.scale > 0)
		for (uint32_t i = 0; i < count; i++)
			out[i] /= power;
}

HOST_INLINE void
read_decimals_body(const value_block *block, const void *codes, uint32_t count, double *out)
{
	if (block->run.width == 1)
		read_decimals_of_width(block, codes, 1, count, out);
	else if (block->run.width == 2)
		read_decimals_of_width(block, codes, 2, count, out);
	else
		read_decimals_of_width(block, codes, 4, count, out);
}

SIMD_VARIANTS(read_decimals,
              (const value_block *block, const void *codes, uint32_t count, double *out),
              (block, codes, count, out))

static double
dictionary_value(const value_block *block, int64_t code)
{
	if (code - INT8_MIN >= block->header.extras)
		host_fail_damaged("a code is not in its block's dictionary");
	return code_to_value(code_at(block->dictionary, 8, code - INT8_MIN));
}

static double
float4_value(int32_t code)
{
	int32_t bits = code < 0 ? code ^ INT32_MAX : code;
	float value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

void
block_read_values(const value_block *block, uint32_t start, uint32_t count, double *out)
{
	const void *codes = (const uint8_t *) block->run.codes + (size_t) start * block->run.width;

	switch (block->header.form)
	{
		case BLOCK_FLAT:
			for (uint32_t i = 0; i < count; i++)
				out[i] = code_to_value(block->header.base);
			break;
		case BLOCK_DICTIONARY:
			for (uint32_t i = 0; i < count; i++)
				out[i] = dictionary_value(block, code_at(codes, 1, i));
			break;
		case BLOCK_FLOAT4:
			for (uint32_t i = 0; i < count; i++)
				out[i] = float4_value((int32_t) code_at(codes, 4, i));
			break;
		case BLOCK_FLOAT8:
			for (uint32_t i = 0; i < count; i++)
				out[i] = code_to_value(code_at(codes, 8, i));
			break;
		default:
			read_decimals(block, codes, count, out);
	}
	if (block->run.gaps != NULL)
		for (uint32_t i = 0; i < count; i++)
			if (code_is_gap(&block->run, start + i))
				out[i] = NAN;
}
