/* Codes: signed integers, as narrow as possible, that order as the values they stand for. */
#ifndef OPST_CODES_H
#define OPST_CODES_H

#include <string.h>

#include "core/base/host.h"

/* Codes compare only within one run. Neither pointer need be aligned. */
typedef struct code_run
{
	const void *codes;
	const uint8_t *gaps; /* NULL, or bit i % 8 of byte i / 8 marks a gap, whose code is arbitrary */
	uint32_t count;
	int width; /* bytes a code: 1, 2, 4 or 8 */
} code_run;

/* Types for reading codes in place, at any alignment. */
typedef int16_t __attribute__((aligned(1), may_alias)) code_16;
typedef int32_t __attribute__((aligned(1), may_alias)) code_32;
typedef int64_t __attribute__((aligned(1), may_alias)) code_64;

HOST_INLINE int64_t
code_at(const void *codes, int width, size_t i)
{
	switch (width)
	{
		case 1:
			return ((const int8_t *) codes)[i];
		case 2:
			return ((const code_16 *) codes)[i];
		case 4:
			return ((const code_32 *) codes)[i];
		default:
			return ((const code_64 *) codes)[i];
	}
}

/* Whether code i is less than code j. Unlike two code_at calls, it vectorises in narrow lanes. */
HOST_INLINE bool
code_is_less(const void *codes, int width, size_t i, size_t j)
{
	switch (width)
	{
		case 1:
			return ((const int8_t *) codes)[i] < ((const int8_t *) codes)[j];
		case 2:
			return ((const code_16 *) codes)[i] < ((const code_16 *) codes)[j];
		case 4:
			return ((const code_32 *) codes)[i] < ((const code_32 *) codes)[j];
		default:
			return ((const code_64 *) codes)[i] < ((const code_64 *) codes)[j];
	}
}

HOST_INLINE void
code_set(void *codes, int width, size_t i, int64_t code)
{
	switch (width)
	{
		case 1:
			((int8_t *) codes)[i] = (int8_t) code;
			break;
		case 2:
			((code_16 *) codes)[i] = (int16_t) code;
			break;
		case 4:
			((code_32 *) codes)[i] = (int32_t) code;
			break;
		default:
			((code_64 *) codes)[i] = code;
	}
}

/* The narrowest width for codes from 0 to `highest`, which is below 2^31. */
HOST_INLINE int
code_width_for(uint32_t highest)
{
	return highest <= INT8_MAX ? 1 : highest <= INT16_MAX ? 2 : 4;
}

HOST_INLINE bool
code_is_gap(const code_run *run, size_t i)
{
	return run->gaps != NULL && (run->gaps[i / 8] >> (i % 8) & 1);
}

/* The 8-byte code of a value that is neither NaN nor -0. These compare across runs too. */
HOST_INLINE int64_t
code_of_value(double value)
{
	int64_t bits;

	memcpy(&bits, &value, sizeof(bits));
	return bits < 0 ? bits ^ INT64_MAX : bits;
}

HOST_INLINE double
code_to_value(int64_t code)
{
	int64_t bits = code < 0 ? code ^ INT64_MAX : code;
	double value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

/* Writes numbers that fit as codes of 1, 2 or 4 bytes. `codes` may be `numbers`. */
extern void code_narrow(const uint32_t *numbers, uint32_t count, int width, void *codes);

/*
 * The reverse, for `count` codes from `start`. Those of a damaged page still give numbers < 2^31.
 */
extern void code_widen(const void *codes, int width, size_t start, size_t count, uint32_t *numbers);

/* The gap bits of the 64 points from `start`, which may pass the run's end. */
extern uint64_t code_gap_word(const code_run *run, uint32_t start);

/* Makes a run of 8-byte codes in the values' own memory, with count / 8 + 1 bytes at `gaps`. */
extern void code_run_from_values(code_run *run, double *values, uint32_t count, uint8_t *gaps);

#endif
