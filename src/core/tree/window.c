/* Keeps the window's ranks in a 64-way tree of bits, which finds a rank's neighbours. */
#include "core/tree/window.h"

size_t
window_create(sliding_window *window, const packed_text *text, size_t room)
{
	uint32_t size;
	size_t bytes;

	*window = (sliding_window){.text = *text};
	size = packed_range(text, &window->lowest);
	paged_begin(&window->last, sizeof(uint32_t), size, room);
	bytes = HOST_MIN(size * sizeof(uint32_t), room);
	do
	{
		size = (size + 63) / 64;
		window->present[window->levels++] = HOST_NEW_ZERO(uint64_t, size);
		bytes += size * sizeof(uint64_t);
	} while (size > 1);
	return bytes;
}

void
window_release(sliding_window *window)
{
	paged_release(&window->last);
	for (int level = 0; level < window->levels; level++)
		host_free(window->present[level]);
}

HOST_INLINE uint32_t
bit_at(const sliding_window *window, uint32_t position)
{
	return packed_at(&window->text, position) - window->lowest;
}

HOST_INLINE uint32_t
last_of(sliding_window *window, uint32_t bit)
{
	return *PAGED_READ(uint32_t, &window->last, bit);
}

void
window_move(sliding_window *window, uint32_t start, uint32_t end)
{
	for (uint32_t at = window->start; at < start && at < window->end; host_tick(at++))
	{
		uint32_t bit = bit_at(window, at);

		if (last_of(window, bit) == at)
			for (int level = 0; level < window->levels; level++, bit /= 64)
				if ((window->present[level][bit / 64] &= ~((uint64_t) 1 << bit % 64)) != 0)
					break;
	}
	for (uint32_t at = HOST_MAX(start, window->end); at < end; host_tick(at++))
	{
		uint32_t bit = bit_at(window, at);

		*PAGED_WRITE(uint32_t, &window->last, bit) = at;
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
nearest(sliding_window *window, uint32_t bit, bool above)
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
			return last_of(window, bit) - window->start;
	}
}

match_step
window_next_step(sliding_window *window)
{
	uint32_t bit = bit_at(window, window->end);

	if (window->present[0][bit / 64] >> bit % 64 & 1)
		return (match_step){last_of(window, bit) - window->start, MATCH_NONE, SCAN_EQUAL};
	return (match_step){nearest(window, bit, false), nearest(window, bit, true), SCAN_LESS};
}
