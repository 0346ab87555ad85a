/* Streams a series through the pair kernels, a tile of windows at a time. */
#include "core/similar/similar.h"
#include "core/store/code_walk.h"

/* Small enough for the cache, and large against the points that two tiles share. */
#define MIN_TILE 1024

_Static_assert(SIMILAR_MAX_POINTS *(SIMILAR_MAX_POINTS - 1) >> (64 - NEAREST_PLACE_BITS) == 0,
               "a difference must fit in a key");

/* The points of `count` that have a word in a plane. */
HOST_INLINE uint32_t
words_in_plane(uint32_t count, uint32_t plane)
{
	return count - HOST_MIN(count, 1 + plane * PAIRS_A_WORD);
}

/* Works on a copy, as the kernels read past the last code and take no single bytes. */
static void
make_words(similar_example *example, const void *codes, int width, uint32_t count)
{
	char *copy = example->codes;

	if (width == 1)
		for (uint32_t i = 0; i < count; i++)
			code_set(copy, 2, i, code_at(codes, 1, i));
	else
		memcpy(copy, codes, (size_t) count * width);
	width = HOST_MAX(width, 2);
	for (uint32_t plane = 0; words_in_plane(example->length, plane) > 0; plane++)
		pairs_compare(copy, copy + (size_t) (1 + plane * PAIRS_A_WORD) * width, width,
		              words_in_plane(count, plane), example->words + plane * example->stride);
}

uint32_t
similar_test_count(uint32_t length)
{
	uint32_t tests = 0;

	for (uint32_t plane = 0; words_in_plane(length, plane) > 0; plane++)
		tests += words_in_plane(length, plane);
	return tests;
}

/* Full words come first, and among them those of far pairs, which most often differ. */
uint32_t
similar_list_tests(pair_test *tests, uint32_t length, size_t stride)
{
	uint32_t listed = 0;

	for (int full = 1; full >= 0; full--)
		for (uint32_t plane = length / PAIRS_A_WORD + 1; plane-- > 0;)
			for (uint32_t i = 0, count = words_in_plane(length, plane); i < count; i++)
			{
				uint64_t half = ((uint64_t) 1 << HOST_MIN(count - i, PAIRS_A_WORD)) - 1;

				if ((count - i > PAIRS_A_WORD / 2) == full)
					tests[listed++] =
						(pair_test){0, half << PAIRS_A_WORD | half, plane * stride + i};
			}
	return listed;
}

/* From the example's own words, which must have been made. */
static void
set_tests(similar_example *example)
{
	example->test_count = similar_list_tests(example->tests, example->length, example->stride);
	for (pair_test *test = example->tests; test < example->tests + example->test_count; test++)
		test->expected = example->words[test->offset];
}

static void
make_room(similar_example *example, uint32_t length)
{
	uint32_t planes = (length + PAIRS_A_WORD - 2) / PAIRS_A_WORD;

	*example = (similar_example){.length = length, .tile = HOST_MAX(MIN_TILE, length)};
	example->stride = (size_t) example->tile + length + PAIRS_WINDOWS;
	example->tests = HOST_NEW(pair_test, similar_test_count(length));
	example->words = HOST_NEW_ZERO(uint64_t, planes * example->stride + 1);
	example->codes = HOST_NEW_ZERO(int64_t, example->stride + PAIRS_A_WORD);
}

void
similar_prepare(similar_example *example, const uint32_t *ranks, uint32_t length)
{
	make_room(example, length);
	make_words(example, ranks, 4, length);
	set_tests(example);
}

void
similar_load_values(similar_example *example, const double *values, uint32_t count)
{
	for (uint32_t plane = 0; words_in_plane(example->length, plane) > 0; plane++)
		pairs_compare_values(values, values + 1 + plane * PAIRS_A_WORD, example->tolerance,
		                     words_in_plane(count, plane),
		                     example->words + plane * example->stride);
}

void
similar_prepare_values(similar_example *example, const double *values, uint32_t length,
                       double tolerance)
{
	make_room(example, length);
	example->tolerance = tolerance;
	similar_load_values(example, memcpy(example->codes, values, length * sizeof(*values)), length);
	set_tests(example);
}

void
similar_release(similar_example *example)
{
	host_free(example->tests);
	host_free(example->words);
	host_free(example->codes);
}

static void
search_tile(const similar_example *example, uint32_t windows, uint64_t place, nearest_list *list)
{
	for (uint32_t at = 0; at < windows; at += PAIRS_WINDOWS)
	{
		uint32_t count = HOST_MIN(PAIRS_WINDOWS, windows - at);
		uint64_t differences[PAIRS_WINDOWS];
		int64_t bound;

		nearest_reach(list, place + at);
		bound = nearest_bound(list, place + at + count - 1);
		if (bound >= 0 && pairs_measure(example->tests, example->test_count, example->words + at,
		                                (uint32_t) bound, differences))
			for (uint32_t w = 0; w < count; w++)
				if (differences[w] <= (uint64_t) bound)
					nearest_offer(list, place + at + w, (uint32_t) differences[w]);
		if (at == 0 || example->tile > MIN_TILE)
			host_check_interrupts();
	}
}

/* The first gap from `start` on, or the run's end. */
static uint32_t
next_gap(const code_run *run, uint32_t start)
{
	for (; run->gaps != NULL && start < run->count; start += 64)
	{
		uint64_t gaps = code_gap_word(run, start);

		if (gaps != 0)
			return HOST_MIN(start + __builtin_ctzll(gaps), run->count);
	}
	return run->count;
}

void
similar_run(similar_example *example, const code_run *run, uint32_t owned, uint64_t place,
            nearest_list *list)
{
	for (uint32_t start = 0, gap; start < owned; start = gap + 1)
	{
		gap = next_gap(run, start);
		while (start < owned && start + example->length <= gap && list->bound >= 0)
		{
			uint32_t windows =
				HOST_MIN(HOST_MIN(owned, gap - example->length + 1) - start, example->tile);

			make_words(example, (const char *) run->codes + (size_t) start * run->width, run->width,
			           windows + example->length - 1);
			search_tile(example, windows, place + start, list);
			start += windows;
		}
	}
}

void
similar_series(similar_example *example, store_reader *series, uint64_t place, nearest_list *list)
{
	code_walk walk;

	code_walk_begin(&walk, series, example->length);
	while (series->length >= example->length && list->bound >= 0 && code_walk_next(&walk))
		similar_run(example, &walk.run, walk.owned, place + walk.start, list);
	code_walk_end(&walk);
}

uint32_t
similar_bound(double distance, uint32_t length)
{
	uint32_t most = length * (length - 1), bound;

	if (distance >= 1)
		return most;

	/* The product may be rounded to the wrong side of a whole number. */
	bound = HOST_MIN((uint32_t) (distance * most) + 1, most);
	while (similar_distance(bound, length) > distance)
		bound--;
	return bound;
}
