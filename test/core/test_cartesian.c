/* The Cartesian tree has the suffixes in the order of their letters, whichever way it is built. */
#include <math.h>

#include "core/base/sort.h"
#include "core/segment/key.h"
#include "core/tree/cartesian.h"
#include "harness.h"

static uint32_t
letter_of(const double *values, uint32_t length, uint32_t start, uint32_t depth)
{
	uint32_t back = 1;

	if (start + depth >= length || isnan(values[start + depth]))
		return 0;
	while (back <= depth && values[start + depth - back] > values[start + depth])
		back++;
	return back;
}

static bool
in_order(const double *values, uint32_t length, uint32_t first, uint32_t second)
{
	for (uint32_t depth = 0;; depth++)
	{
		uint32_t a = letter_of(values, length, first, depth);
		uint32_t b = letter_of(values, length, second, depth);

		if (a != b || a == 0)
			return a <= b;
	}
}

static void
check_tree(const double *values, uint32_t length)
{
	uint64_t *keys = HOST_NEW(uint64_t, length), key_at[KEY_TILE];
	uint32_t *starts = HOST_NEW(uint32_t, length), count = 0, ranks[KEY_TILE + KEY_REACH];
	bool *seen = HOST_NEW_ZERO(bool, length);
	rank_text text;

	test_text(&text, values, length);
	key_row(MATCH_CARTESIAN, &(code_run){.codes = text.ranks, .count = length, .width = 4}, 0,
	        length, ranks, key_at);
	for (uint32_t i = 0; i < length; i++)
		if (!isnan(values[i]))
		{
			keys[count] = key_at[i];
			starts[count++] = i;
		}
	sort_tagged(keys, starts, count);
	cartesian_complete(starts, keys, count, &text, key_points(MATCH_CARTESIAN));
	for (uint32_t i = 0; i < count; i++)
	{
		CHECK(!seen[starts[i]] && !isnan(values[starts[i]]));
		seen[starts[i]] = true;
		CHECK(i == 0 || key_at[starts[i - 1]] <= key_at[starts[i]]);
		CHECK(i == 0 || in_order(values, length, starts[i - 1], starts[i]));
	}
}

static void
any_values(void)
{
	uint32_t length = test_random(test_random(2) ? 60 : 400);

	check_tree(test_values(length), length);
}

/* Few ties are read to their ends, and many are linked. */
static void
copies_among_noise(void)
{
	uint32_t length = 2000, copied = 2 + test_random(120);
	double *values = HOST_NEW(double, length), *model = test_values(copied);

	for (uint32_t i = 0; i < length; i++)
		values[i] = test_random(1000);
	for (uint32_t copies = 2 + test_random(test_random(2) ? 3 : 60); copies > 0; copies--)
	{
		uint32_t at = test_random(length - copied);

		memcpy(values + at, model, copied * sizeof(double));
		if (test_random(2))
			values[at + test_random(copied)] = test_random(2) ? NAN : 0;
	}
	check_tree(values, length);
}

int
main(void)
{
	test_run("the tree of any values", 600, any_values);
	test_run("the tree of copies among noise", 150, copies_among_noise);
	return test_finish();
}
