/* Keeps the window's ranks in a 64-way tree of bits, which finds a rank's neighbours. */
#include "core/tree/window.h"
#include "core/base/sort.h"

void
window_create(sliding_window *window, const rank_text *text)
{
	uint32_t below_lowest, highest, size;

	*window = (sliding_window){.ranks = text->ranks};
	rank_text_range(text->ranks, text->length, &below_lowest, &highest);
	window->lowest = below_lowest + 1;
	size = highest - window->lowest + 1;
	if (size / 2 > text->length)
	{
		window->ranks = window->own_ranks = HOST_NEW(uint32_t, text->length);
		window->lowest = 1;
		size = sort_rank_numbers(text->ranks, text->length, window->own_ranks);
	}
	window->last = HOST_NEW(uint32_t, size);
	do
	{
		size = (size + 63) / 64;
		window->present[window->levels++] = HOST_NEW_ZERO(uint64_t, size);
	} while (size > 1);
}

void
window_release(sliding_window *window)
{
	host_free(window->own_ranks);
	host_free(window->last);
	for (int level = 0; level < window->levels; level++)
		host_free(window->present[level]);
}

void
window_move(sliding_window *window, uint32_t start, uint32_t end)
{
	for (uint32_t at = window->start; at < start && at < window->end; at++)
	{
		uint32_t bit = window->ranks[at] - window->lowest;

		if (window->last[bit] == at)
			for (int level = 0; level < window->levels; level++, bit /= 64)
				if ((window->present[level][bit / 64] &= ~((uint64_t) 1 << bit % 64)) != 0)
					break;
	}
	for (uint32_t at = HOST_MAX(start, window->end); at < end; at++)
	{
		uint32_t bit = window->ranks[at] - window->lowest;

		window->last[bit] = at;
		for (int level = 0; level < window->levels; level++, bit /= 64)
		{
			uint64_t before = window->present[level][bit / 64];

			window->present[level][bit / 64] = before | (uint64_t) 1 << bit % 64;
			if (before != 0)
				break;
		}
	}
	window->start = start;
	window->end = end;
}

/* The offset of a point with the nearest rank above or below `bit`, or MATCH_NONE. */
HOST_INLINE uint32_t
nearest(const sliding_window *window, uint32_t bit, bool above)
{
	uint64_t word = 0;
	int level = 0;

	for (; word == 0; level++, bit /= 64)
	{
		if (level == window->levels)
			return MATCH_NONE;
		word = window->present[level][bit / 64] &
		       (above ? ~(uint64_t) 1 << bit % 64 : ((uint64_t) 1 << bit % 64) - 1);
	}
	for (level--;; word = window->present[--level][bit])
	{
		bit = bit * 64 + (above ? __builtin_ctzll(word) : 63 - __builtin_clzll(word));
		if (level == 0)
			return window->last[bit] - window->start;
	}
}

match_step
window_next_step(const sliding_window *window)
{
	uint32_t bit = window->ranks[window->end] - window->lowest;

	if (window->present[0][bit / 64] >> bit % 64 & 1)
		return (match_step){window->last[bit] - window->start, MATCH_NONE, SCAN_EQUAL};
	return (match_step){nearest(window, bit, false), nearest(window, bit, true), SCAN_LESS};
}
