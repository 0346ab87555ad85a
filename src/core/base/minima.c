/* A sparse table over blocks; the ends of a range are scanned. */
#include "core/base/minima.h"
#include "core/base/bits.h"

#define BLOCK 64

static uint32_t
scan_minimum(const uint32_t *numbers, size_t first, size_t end)
{
	uint32_t least = UINT32_MAX;

	for (size_t i = first; i < end; i++)
		least = HOST_MIN(least, numbers[i]);
	return least;
}

void
minima_create(range_minima *minima, const uint32_t *numbers, uint32_t count)
{
	size_t blocks = count / BLOCK;
	uint32_t *row = HOST_NEW(uint32_t, blocks * bits_needed(blocks));

	*minima = (range_minima){numbers, blocks, row};
	for (size_t b = 0; b < blocks; b++)
		row[b] = scan_minimum(numbers, b * BLOCK, (b + 1) * BLOCK);
	for (size_t half = 1; 2 * half <= blocks; half *= 2, row += blocks)
	{
		for (size_t b = 0; b + 2 * half <= blocks; b++)
			row[blocks + b] = HOST_MIN(row[b], row[b + half]);
		host_check_interrupts();
	}
}

uint32_t
minima_get(const range_minima *minima, uint32_t first, uint32_t end)
{
	size_t from = ((size_t) first + BLOCK - 1) / BLOCK, to = end / BLOCK;
	uint32_t left, right, middle;
	const uint32_t *row;
	int level;

	if (from >= to)
		return scan_minimum(minima->numbers, first, end);
	level = bits_needed((to - from) / 2);
	row = minima->table + level * minima->blocks;
	middle = HOST_MIN(row[from], row[to - ((size_t) 1 << level)]);
	left = scan_minimum(minima->numbers, first, from * BLOCK);
	right = scan_minimum(minima->numbers, to * BLOCK, end);
	return HOST_MIN(middle, HOST_MIN(left, right));
}
