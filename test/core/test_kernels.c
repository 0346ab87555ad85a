/* The small vector routines agree with plain loops, at every length around their special cases. */
#include "core/base/sort.h"
#include "core/match/shape.h"
#include "harness.h"

static bool
passes(const scan_filter *filter, const void *codes, int width, uint32_t window)
{
	for (uint32_t i = 0; i < filter->count; i++)
	{
		scan_pair pair = filter->pairs[i];
		int64_t low = code_at(codes, width, window + pair.low);
		int64_t high = code_at(codes, width, window + pair.high);

		if (pair.test == SCAN_LESS    ? low >= high
		    : pair.test == SCAN_EQUAL ? low != high
		                              : low > high)
			return false;
	}
	return true;
}

/* Most pairs hold for one window, so that even a long filter passes something. */
static void
scanning(void)
{
	uint32_t windows = 1 + test_random(200), model = test_random(windows);
	scan_filter filter = {.points = 1 + test_random(SCAN_MAX_POINTS),
	                      .count = test_random(SCAN_MAX_PAIRS + 1)};
	uint32_t count = windows + filter.points - 1, words = (windows + 63) / 64;
	int width = 1 << test_random(4);
	void *codes = host_alloc((size_t) count * width);
	uint64_t *passed = HOST_NEW(uint64_t, words);

	for (uint32_t i = 0; i < count; i++)
		code_set(codes, width, i,
		         ((int64_t) test_random(4) - 2) * ((int64_t) 1 << (8 * width - 2)));
	for (uint32_t i = 0; i < filter.count; i++)
		do
			filter.pairs[i] =
				(scan_pair){test_random(filter.points), test_random(filter.points), test_random(3)};
		while (!passes(&(scan_filter){2, 1, {filter.pairs[i]}, NULL}, codes, width, model) &&
		       test_random(100) > 0);
	scan_windows(&filter, codes, width, windows, passed);
	for (uint32_t i = 0; i < 64 * words; i++)
		CHECK((passed[i / 64] >> i % 64 & 1) == (i < windows && passes(&filter, codes, width, i)));
}

static uint32_t
rank_among(const uint32_t *numbers, uint32_t count, uint32_t number)
{
	uint32_t rank = 0;

	for (uint32_t i = 0; i < count; i++)
	{
		bool is_first = true;

		for (uint32_t earlier = 0; earlier < i; earlier++)
			is_first &= numbers[earlier] != numbers[i];
		rank += is_first && numbers[i] <= number;
	}
	return rank;
}

static void
ranking(void)
{
	uint32_t count = test_random(70), range = 1U << test_random(12), highest;
	uint32_t lowest = test_random(2) * (INT32_MAX - range + 1);
	uint32_t *numbers = HOST_NEW(uint32_t, count), *ranks = HOST_NEW(uint32_t, count);

	for (uint32_t i = 0; i < count; i++)
		ranks[i] = numbers[i] = lowest + test_random(range);
	highest = sort_rank_numbers(test_random(2) ? numbers : ranks, count, ranks);
	CHECK(highest == rank_among(numbers, count, INT32_MAX));
	for (uint32_t i = 0; i < count; i++)
		CHECK(ranks[i] == rank_among(numbers, count, numbers[i]));
}

static void
gathering_keys(void)
{
	uint32_t length = 1 + test_random(200), count = test_random(100), step = 1 + test_random(3);
	uint32_t *starts = HOST_NEW(uint32_t, count * step);
	uint64_t *keys = HOST_NEW(uint64_t, count);
	rank_text text;

	test_text(&text, test_values(length), length);
	for (uint32_t i = 0; i < count * step; i++)
		starts[i] = test_random(length);
	shape_keys_at(text.ranks, starts, step, count, keys);
	for (size_t i = 0; i < count; i++)
		CHECK(keys[i] == shape_key(text.ranks + starts[i * step], SHAPE_POINTS));
}

/* The codes span their whole width, where a plain difference would overflow. */
static void
neighbouring_keys(void)
{
	uint32_t count = 1 + test_random(test_random(8) == 0 ? 1200 : 100);
	uint32_t points = 1 + test_random(SHAPE_POINTS), length = count + points - 1;
	int width = 1 << test_random(4), bits = 2 + (int) test_random(6);
	uint32_t *ranks = HOST_NEW(uint32_t, length);
	void *codes = host_alloc((size_t) length * width);
	uint64_t *keys = HOST_NEW(uint64_t, count);
	int64_t unit = test_random(2) ? (int64_t) 1 << (8 * width - bits) : 1;

	for (uint32_t i = 0; i < length; i++)
	{
		ranks[i] = 1 + test_random(1U << bits);
		code_set(codes, width, i, ((int64_t) ranks[i] - 1 - (1 << (bits - 1))) * unit);
	}
	shape_keys_of_codes(codes, width, count, points, MATCH_ORDER, keys);
	for (uint32_t i = 0; i < count; i++)
		CHECK(keys[i] == shape_key(ranks + i, points));
}

int
main(void)
{
	test_run("scanning windows", 12000, scanning);
	test_run("ranking a few numbers", 3000, ranking);
	test_run("keys at scattered starts", 600, gathering_keys);
	test_run("keys of neighbours", 1500, neighbouring_keys);
	return test_finish();
}
