/* Integer helpers, and numbers of any width packed from the low bit of the first byte. */
#ifndef OPST_BITS_H
#define OPST_BITS_H

#include <string.h>

#include "core/base/host.h"

/* The bits needed for numbers up to `highest`. */
HOST_INLINE int
bits_needed(uint64_t highest)
{
	return highest == 0 ? 0 : 64 - __builtin_clzll(highest);
}

/* Spelled out, because the builtin is a library call unless the target has the instruction. */
HOST_INLINE uint32_t
bits_count(uint64_t word)
{
	word -= word >> 1 & 0x5555555555555555U;
	word = (word & 0x3333333333333333U) + (word >> 2 & 0x3333333333333333U);
	return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FU) * 0x0101010101010101U >> 56;
}

HOST_INLINE uint64_t
bits_common_divisor(uint64_t a, uint64_t b)
{
	while (b != 0)
	{
		uint64_t rest = a % b;

		a = b;
		b = rest;
	}
	return a;
}

HOST_INLINE size_t
bits_bytes(uint64_t count, int width)
{
	return (count * width + 7) / 8;
}

/* Reads only the bytes that hold the number. */
HOST_INLINE uint64_t
bits_get(const uint8_t *bytes, uint64_t first_bit, int width)
{
	uint64_t number = 0;
	int skip = first_bit % 8;

	if (width == 0)
		return 0;
	bytes += first_bit / 8;
	number = *bytes++ >> skip;
	for (int have = 8 - skip; have < width; have += 8)
		number |= (uint64_t) *bytes++ << have;
	return number & (UINT64_MAX >> (64 - width));
}

/* The bits written to must be zero. */
HOST_INLINE void
bits_put(uint8_t *bytes, uint64_t first_bit, int width, uint64_t number)
{
	int skip = first_bit % 8;

	if (width == 0)
		return;
	bytes += first_bit / 8;
	*bytes++ |= (uint8_t) (number << skip);
	for (int done = 8 - skip; done < width; done += 8)
		*bytes++ = (uint8_t) (number >> done);
}

#endif
