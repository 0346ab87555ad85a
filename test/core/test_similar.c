/* The nearest windows are those that comparing every pair of every window gives. */
#include <math.h>
#include <stdlib.h>

#include "core/base/simd.h"
#include "core/similar/similar.h"
#include "harness.h"

#define NO_WINDOW UINT32_MAX

static int
sign(double a, double b)
{
	return (a < b) - (a > b);
}

static uint32_t
difference_by_pairs(const double *a, const double *b, uint32_t length)
{
	uint32_t total = 0;

	for (uint32_t j = 0; j < length; j++)
		if (isnan(a[j]))
			return NO_WINDOW;
	for (uint32_t j = 0; j < length; j++)
		for (uint32_t i = 0; i < j; i++)
			total += abs(sign(a[i], a[j]) - sign(b[i], b[j]));
	return total;
}

/* Takes the nearest that is left and strikes out its overlaps, as the definition says. */
static void
check_list(const nearest_list *list, uint32_t *differences, uint32_t count, uint32_t bound)
{
	for (size_t taken = 0; taken < list->wanted; taken++)
	{
		uint32_t best = 0;

		for (uint32_t i = 0; i < count; i++)
			best = differences[i] < differences[best] ? i : best;
		if (count == 0 || differences[best] > bound)
		{
			CHECK(list->count == taken);
			return;
		}
		CHECK(taken < list->count && NEAREST_PLACE(list->keys[taken]) == best &&
		      NEAREST_DIFFERENCE(list->keys[taken]) == differences[best]);
		for (uint32_t i = best - HOST_MIN(best, list->apart - 1);
		     i < count && i < best + list->apart; i++)
			differences[i] = NO_WINDOW;
	}
	CHECK(list->count == list->wanted);
}

/* The values are cut into one or two series. */
static void
check_search(uint32_t length, uint32_t example_length, uint32_t most_wanted)
{
	double *values = test_values(length);
	uint32_t *ranks = test_pattern(values, length, example_length);
	uint32_t *differences = HOST_NEW(uint32_t, length);
	double *shape = test_ranks_as_values(ranks, example_length);
	uint32_t all = example_length * (example_length - 1);
	uint32_t bound = test_random(3) ? all : test_random(all / 2 + 1);
	uint32_t cuts[] = {0, test_random(2) ? length : test_random(length + 1), length};
	nearest_list list = {.wanted = 1 + test_random(most_wanted),
	                     .apart = test_random(3) ? example_length : 1,
	                     .bound = bound};
	similar_example example;

	simd_has_popcount &= test_random(4) > 0;
	similar_prepare(&example, ranks, example_length);
	for (int part = 0; part < 2; part++)
	{
		store_reader reader;

		test_store(&reader, values + cuts[part], cuts[part + 1] - cuts[part]);
		similar_series(&example, &reader, cuts[part], &list);
		for (uint32_t i = cuts[part]; i < cuts[part + 1]; i++)
			differences[i] = i + example_length > cuts[part + 1]
			                     ? NO_WINDOW
			                     : difference_by_pairs(values + i, shape, example_length);
	}
	nearest_finish(&list);
	check_list(&list, differences, length, bound);
}

static void
short_examples(void)
{
	check_search(test_random(200), 1 + test_random(20), test_random(2) ? 4 : 250);
}

static void
examples_at_word_borders(void)
{
	check_search(test_random(400), 16 * (1 + test_random(8)) - 1 + test_random(4), 6);
}

static void
across_tiles_and_blocks(void)
{
	check_search(BLOCK_POINTS * (1 + test_random(2)) - 20 + test_random(90), 2 + test_random(40),
	             test_random(2) ? 10 : 400);
}

/* Past 513 points, no block is searched in its stored form. */
static void
long_examples(void)
{
	if (test_random(3) == 0)
		check_search(SIMILAR_MAX_POINTS + test_random(5), SIMILAR_MAX_POINTS - test_random(2), 3);
	else
		check_search(BLOCK_POINTS + 100, 513 + test_random(2), 3);
}

/* Every sequence of a few differences, so every way in which windows can displace each other. */
static void
all_displacements(void)
{
	enum
	{
		WINDOWS = 7,
		LEVELS = 4
	};

	for (uint32_t code = 0; code < 1U << 2 * WINDOWS; code++)
	{
		nearest_list list = {
			.wanted = 1 + test_random(4), .apart = 1 + test_random(4), .bound = LEVELS};
		uint32_t differences[WINDOWS];

		for (uint32_t i = 0; i < WINDOWS; i++)
			nearest_offer(&list, i, differences[i] = code >> 2 * i & (LEVELS - 1));
		nearest_finish(&list);
		check_list(&list, differences, WINDOWS, LEVELS);
		host_free(list.keys);
		host_free(list.chain);
	}
}

static void
two_windows(void)
{
	uint32_t length = 1 + test_random(300);
	uint32_t *a = test_pattern(test_values(length), length, length);
	uint32_t *b = test_pattern(test_values(length), length, length);
	uint32_t difference = difference_by_pairs(test_ranks_as_values(a, length),
	                                          test_ranks_as_values(b, length), length);
	double distance = similar_distance(difference, length);

	CHECK(similar_difference(a, b, length) == difference);
	CHECK(similar_bound(distance, length) == difference);
	CHECK(difference == 0 || similar_bound(nextafter(distance, 0), length) == difference - 1);
}

static size_t
memory_to_search(uint32_t length, const uint32_t *ranks)
{
	double *values = HOST_NEW(double, length);
	nearest_list list = {.wanted = 10, .apart = 40, .bound = 40 * 39};
	similar_example example;
	store_reader reader;
	size_t size, before;
	uint8_t *bytes;

	for (uint32_t i = 0; i < length; i++)
		values[i] = test_random(100);
	bytes = store_write(values, NULL, length, 0, &size);
	store_open(&reader, bytes, size);
	test_peak_bytes();
	before = test_peak_bytes();
	similar_prepare(&example, ranks, 40);
	similar_series(&example, &reader, 0, &list);
	return test_peak_bytes() - before;
}

static void
memory_follows_the_example(void)
{
	uint32_t *ranks = test_pattern(test_values(100), 100, 40);

	CHECK(memory_to_search(200000, ranks) < memory_to_search(20000, ranks) + 1000);
}

int
main(void)
{
	test_run("short examples", 6000, short_examples);
	test_run("examples at the borders of words", 450, examples_at_word_borders);
	test_run("windows across tiles and blocks", 180, across_tiles_and_blocks);
	test_run("long examples", 9, long_examples);
	test_run("windows that displace each other", 45, all_displacements);
	test_run("the distance of two windows", 600, two_windows);
	test_run("memory follows the example", 3, memory_follows_the_example);
	return test_finish();
}
