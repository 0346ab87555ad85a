/* A reader that remembers a slope agrees with a plain loop, and does not read the slope again. */
#include "core/tree/runs.h"
#include "harness.h"

static uint32_t
measured_depth(run_reader *reader, int slope, uint32_t start)
{
	uint64_t key;

	runs_measure(reader, (run_rule){.period = 1, .slope = slope, .model = start}, &start, 1, 1,
	             &key);
	return runs_depth_of(key);
}

static void
mixed_slopes(void)
{
	uint32_t length = 1 + test_random(300);
	double *values = HOST_NEW_ZERO(double, length);
	int64_t budget = INT64_MAX;
	run_reader reader = {.budget = &budget};
	rank_text text;
	int step = 1;

	for (uint32_t i = 1; i < length; i++)
	{
		if (test_random(40) == 0)
			step = (int) test_random(3) - 1;
		values[i] = values[i - 1] + step;
	}
	test_text(&text, values, length);
	reader.text = packed_of(&text);
	for (int asked = 0; asked < 100; asked++)
	{
		uint32_t start = test_random(length), end = start + 1;
		int slope = (int) test_random(3) - 1;

		while (end < length && values[end] - values[end - 1] == slope)
			end++;
		CHECK(measured_depth(&reader, slope, start) == end - start);
	}
}

static void
long_slope(void)
{
	uint32_t length = 20000;
	double *values = HOST_NEW(double, length);
	int64_t budget = 16 * (int64_t) length;
	run_reader reader = {.budget = &budget};
	int slope = (int) test_random(3) - 1;
	rank_text text;

	for (uint32_t i = 0; i < length; i++)
		values[i] = slope * (double) i;
	test_text(&text, values, length);
	reader.text = packed_of(&text);
	for (uint32_t start = 0; start < length; start++)
	{
		CHECK(budget >= 0);
		CHECK(measured_depth(&reader, slope, start) == length - start);
	}
}

int
main(void)
{
	test_run("slopes asked for in any order", 600, mixed_slopes);
	test_run("a long slope is read once", 12, long_slope);
	return test_finish();
}
