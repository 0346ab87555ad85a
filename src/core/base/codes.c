/* Gap bitmaps and conversion for runs of codes. */
#include <math.h>

#include "core/base/codes.h"

/* A narrower code never overtakes the number that it is read from. */
void
code_narrow(const uint32_t *numbers, uint32_t count, int width, void *codes)
{
	if (width == 1)
		for (uint32_t i = 0; i < count; i++)
			code_set(codes, 1, i, code_at(numbers, 4, i));
	else if (width == 2)
		for (uint32_t i = 0; i < count; i++)
			code_set(codes, 2, i, code_at(numbers, 4, i));
	else if (codes != numbers)
		memcpy(codes, numbers, count * sizeof(*numbers));
}

uint64_t
code_gap_word(const code_run *run, uint32_t start)
{
	uint64_t word = 0;

	if (run->gaps == NULL || start >= run->count)
		return 0;
	for (uint32_t at = start - start % 8; at < run->count && at < start + 64; at += 8)
	{
		uint64_t byte = run->gaps[at / 8];

		word |= at < start ? byte >> (start - at) : byte << (at - start);
	}
	return word;
}

void
code_run_from_values(code_run *run, double *values, uint32_t count, uint8_t *gaps)
{
	code_64 *codes = (code_64 *) values;

	*run = (code_run){.codes = codes, .count = count, .width = 8};
	memset(gaps, 0, count / 8 + 1);
	for (uint32_t i = 0; i < count; host_tick(i++))
	{
		if (isnan(values[i]))
		{
			gaps[i / 8] |= 1 << (i % 8);
			run->gaps = gaps;
		}
		codes[i] = code_of_value(values[i]);
	}
}

HOST_INLINE void
widen(const void *codes, int width, size_t start, size_t count, uint32_t *restrict numbers)
{
	for (size_t i = 0; i < count; i++)
		numbers[i] = (uint32_t) code_at(codes, width, start + i) & INT32_MAX;
}

void
code_widen(const void *codes, int width, size_t start, size_t count, uint32_t *numbers)
{
	if (width == 1)
		widen(codes, 1, start, count, numbers);
	else if (width == 2)
		widen(codes, 2, start, count, numbers);
	else
		widen(codes, 4, start, count, numbers);
}
