/*
 * Each window has an upper bound: its difference from the nearest neighbour seen so far. Only the
 * window with the greatest is worked on. Its scan goes outward, and pauses at any nearer neighbour.
 * If the scan ends, the bound is exact and the window is the answer. The successors of two near
 * windows are likely near as well, so each find is followed both ways, which dismisses most windows
 * without a scan of their own.
 */
#include "core/cells/farthest.h"

#define UNKNOWN UINT32_MAX

/* The heap has a key for each block of this many windows, which may be too high. */
#define BLOCK_WINDOWS 64

/* Following a find goes on while it lowers at least this many bounds of each batch. */
#define LEAST_LOWERED 4

/* Work between two checks for interrupts, times the words of a window. */
#define WORDS_A_REPORT (1 << 24)

static uint64_t
key_of(uint32_t bound, size_t block)
{
	return (uint64_t) bound << 32 | (UINT32_MAX - block);
}

void
farthest_begin(farthest_search *search, cell_board *board, uint32_t first, uint32_t end,
               uint32_t neighbours)
{
	size_t blocks = (end - first) / BLOCK_WINDOWS + 1;

	*search = (farthest_search){.board = board,
	                            .first = first,
	                            .end = end,
	                            .neighbours = neighbours,
	                            .bounds = HOST_NEW_ZERO(uint32_t, blocks * BLOCK_WINDOWS),
	                            .scanned = HOST_NEW_ZERO(uint32_t, end - first),
	                            .heap = HOST_NEW(uint64_t, blocks),
	                            .blocks = blocks};
	for (uint32_t at = first; at < end; host_tick(at++))
		search->bounds[at - first] = board->is_window[at] ? UNKNOWN : 0;
	for (size_t block = 0; block < blocks; block++)
		search->heap[block] = key_of(UNKNOWN, block);
}

static void
report_work(farthest_search *search)
{
	host_check_interrupts();
	if (search->progress != NULL)
		search->progress(search->arg, search->work - search->reported);
	search->reported = search->work;
}

void
farthest_end(farthest_search *search)
{
	report_work(search);
	host_free(search->bounds);
	host_free(search->scanned);
	host_free(search->heap);
}

/* Brings the top of the heap up to date, and returns the first place with the greatest bound. */
static uint32_t
find_greatest(farthest_search *search)
{
	for (uint64_t turns = 0;; host_tick(turns++))
	{
		size_t block = UINT32_MAX - (uint32_t) search->heap[0];
		const uint32_t *bounds = search->bounds + block * BLOCK_WINDOWS;
		uint32_t greatest = 0, at = 0;

		for (int i = 0; i < BLOCK_WINDOWS; i++)
			greatest = HOST_MAX(greatest, bounds[i]);
		if (search->heap[0] == key_of(greatest, block))
		{
			while (bounds[at] != greatest)
				at++;
			return search->first + (uint32_t) block * BLOCK_WINDOWS + at;
		}
		search->heap[0] = key_of(greatest, block);
		nearest_sift_down(search->heap, search->blocks, 0);
	}
}

uint32_t
farthest_ceiling(farthest_search *search)
{
	return search->bounds[find_greatest(search) - search->first];
}

static void
add_work(farthest_search *search)
{
	search->work += PAIRS_WINDOWS;
	if ((search->work - search->reported) * search->board->test_count >= WORDS_A_REPORT)
		report_work(search);
}

static inline uint32_t
lower_bounds(uint32_t *restrict bounds, const uint8_t *restrict is_window,
             const uint64_t *restrict differences, int64_t count)
{
	uint32_t lowered = 0;

	for (int64_t i = 0; i < count; i++)
	{
		uint32_t difference = (uint32_t) differences[i] | (is_window[i] ? 0 : UNKNOWN);

		lowered += difference < bounds[i];
		bounds[i] = HOST_MIN(bounds[i], difference);
	}
	return lowered;
}

/* Notes the differences of place + i from other + i, and returns how many bounds that lowers. */
static uint32_t
lower_along(farthest_search *search, uint32_t place, uint32_t other, const uint64_t *differences)
{
	int64_t from = HOST_MAX((int64_t) search->first - place, 0);
	int64_t to = HOST_MIN((int64_t) search->end - place, (int64_t) search->neighbours - other);
	int64_t count = HOST_MIN(to, PAIRS_WINDOWS) - from;
	const uint8_t *is_window = search->board->is_window + other;
	uint32_t *bounds;

	if (count <= 0)
		return 0;
	bounds = search->bounds + (place + from - search->first);

	/* With a constant count, the compiler uses vectors. */
	return count == PAIRS_WINDOWS
	           ? lower_bounds(bounds, is_window, differences, PAIRS_WINDOWS)
	           : lower_bounds(bounds, is_window + from, differences + from, count);
}

static bool
try_along(farthest_search *search, uint32_t place, uint32_t other)
{
	uint64_t differences[PAIRS_WINDOWS];

	board_measure_along(search->board, place, other, differences);
	add_work(search);
	return lower_along(search, place, other, differences) +
	           lower_along(search, other, place, differences) >=
	       LEAST_LOWERED;
}

/* The first batch has the find in its middle. */
static void
follow(farthest_search *search, uint32_t place, uint32_t other)
{
	uint32_t back = HOST_MIN(HOST_MIN(place, other), PAIRS_WINDOWS / 2);
	uint32_t low = HOST_MIN(place, other) - back, apart = HOST_MAX(place, other) - back - low;

	if (!try_along(search, low, low + apart))
		return;
	for (uint32_t at = low + PAIRS_WINDOWS;
	     at + apart < search->board->windows && try_along(search, at, at + apart);)
		at += PAIRS_WINDOWS;
	while (low > 0)
	{
		low -= HOST_MIN(low, PAIRS_WINDOWS);
		if (!try_along(search, low, low + apart))
			break;
	}
}

/* Makes *best the nearest of some windows, if that is nearer than it. */
static void
scan_batch(farthest_search *search, uint32_t first, uint32_t count, far_window *best)
{
	uint64_t differences[PAIRS_WINDOWS];

	add_work(search);
	if (best->difference == 0 ||
	    !board_measure(search->board, first, best->difference - 1, differences))
		return;
	for (uint32_t i = 0; i < count; i++)
		if (differences[i] < best->difference && search->board->is_window[first + i])
		{
			best->difference = (uint32_t) differences[i];
			best->nearest = first + i;
		}
}

/* The neighbours of a place are below *before, and from *after on. */
static void
sides_of(const farthest_search *search, uint32_t place, uint32_t *before, uint32_t *after)
{
	uint32_t length = search->board->length;

	*before = HOST_MIN(place - HOST_MIN(place, length - 1), search->neighbours);
	*after = HOST_MIN(place + length, search->neighbours);
}

/* Goes on with a window's scan. Returns false if that has ended with no nearer neighbour. */
static bool
find_nearer(farthest_search *search, uint32_t place)
{
	uint32_t *bound = &search->bounds[place - search->first];
	uint32_t *done = &search->scanned[place - search->first], before, after;
	far_window best = {place, 0, *bound};

	sides_of(search, place, &before, &after);
	board_choose(search->board, place);
	for (; best.difference == *bound && (*done < before || after + *done < search->neighbours);
	     *done += PAIRS_WINDOWS)
	{
		uint32_t count = HOST_MIN(before - HOST_MIN(before, *done), PAIRS_WINDOWS);

		if (count > 0)
			scan_batch(search, before - *done - count, count, &best);
		if (after + *done < search->neighbours)
			scan_batch(search, after + *done,
			           HOST_MIN(search->neighbours - after - *done, PAIRS_WINDOWS), &best);
	}
	if (best.difference == *bound)
		return false;
	*bound = best.difference;
	follow(search, place, best.nearest);
	return true;
}

static far_window
with_first_neighbour(farthest_search *search, uint32_t place, uint32_t difference)
{
	far_window found = {place, 0, difference + 1};
	uint32_t before, after;

	sides_of(search, place, &before, &after);
	for (uint32_t at = 0; at < before && found.difference > difference; at += PAIRS_WINDOWS)
		scan_batch(search, at, HOST_MIN(before - at, PAIRS_WINDOWS), &found);
	for (uint32_t at = after; at < search->neighbours && found.difference > difference;
	     at += PAIRS_WINDOWS)
		scan_batch(search, at, HOST_MIN(search->neighbours - at, PAIRS_WINDOWS), &found);
	return found;
}

bool
farthest_next(farthest_search *search, uint64_t most_work, far_window *found)
{
	while (search->work <= most_work)
	{
		uint32_t place = find_greatest(search), length = search->board->length;
		uint32_t *bound = &search->bounds[place - search->first];

		if (*bound == 0)
			return false;
		if (find_nearer(search, place))
			continue;
		if (*bound == UNKNOWN)
		{
			*bound = 0;
			continue;
		}
		*found = with_first_neighbour(search, place, *bound);
		for (uint32_t at = HOST_MAX(place - HOST_MIN(place, length - 1), search->first);
		     at < HOST_MIN(place + length, search->end); at++)
			search->bounds[at - search->first] = 0;
		return true;
	}
	return false;
}
