/* The minimum of any range of an array, in bounded time and a few bits a number. */
#ifndef OPST_MINIMA_H
#define OPST_MINIMA_H

#include "core/base/host.h"

typedef struct range_minima
{
	const uint32_t *numbers;
	size_t blocks;
	uint32_t *table; /* row k: the minimum of 2^k blocks from each block */
} range_minima;

/* `numbers` must outlive it. Free `table` when done. */
extern void minima_create(range_minima *minima, const uint32_t *numbers, uint32_t count);

/* Of numbers first to end - 1; UINT32_MAX if there are none. */
extern uint32_t minima_get(const range_minima *minima, uint32_t first, uint32_t end);

#endif
