/* Matching one pattern gives what the definitions give. */
#include "harness.h"

static void
note_match(void *arg, uint32_t start)
{
	uint32_t **next = arg;

	*(*next)++ = start;
}

static void
check_matches(uint32_t length, uint32_t pattern_length)
{
	double *values = test_values(length);
	uint32_t *ranks = test_pattern(values, length, pattern_length);
	double *shape = test_ranks_as_values(ranks, pattern_length);
	match_relation relation = (match_relation) test_random(3);
	uint32_t *found = HOST_NEW(uint32_t, length), *next = found, expected = 0;
	match_sink list = {.disjoint = test_random(3) == 0, .found = note_match, .arg = &next};
	match_sink count = {.disjoint = list.disjoint}, first = {.first_only = true};
	match_pattern pattern;
	store_reader reader;

	test_store(&reader, values, length);
	match_prepare(&pattern, ranks, pattern_length, relation);
	match_series(&pattern, &reader, &list);
	match_series(&pattern, &reader, &count);
	match_series(&pattern, &reader, &first);
	for (uint32_t start = 0; start + pattern_length <= length; start++)
		if (test_alike(values + start, shape, pattern_length, relation))
		{
			CHECK(found + expected < next && found[expected] == start);
			expected++;
			start += list.disjoint ? pattern_length - 1 : 0;
		}
	CHECK(list.count == expected && count.count == expected);
	CHECK((first.count > 0) == (expected > 0));
}

static void
short_patterns(void)
{
	check_matches(test_random(300), 1 + test_random(12));
}

static void
long_patterns(void)
{
	check_matches(test_random(400), 20 + test_random(60));
}

static void
across_blocks(void)
{
	check_matches(BLOCK_POINTS * (1 + test_random(2)) + test_random(60), 1 + test_random(40));
}

/* Too long for the brute force: the matches of a periodic series are known outright. */
static void
very_long_patterns(void)
{
	uint32_t period = 2 + test_random(50), length = 100000, gap = test_random(length);
	uint32_t pattern_length = 400 + test_random(test_random(2) ? 300 : 40000), expected = 0;
	double *values = HOST_NEW(double, length);
	uint32_t *ranks = HOST_NEW(uint32_t, pattern_length);
	match_sink sink = {0};
	match_pattern pattern;
	store_reader reader;

	for (uint32_t i = 0; i < length; i++)
		values[i] = i == gap ? __builtin_nan("") : (double) (i % period);
	for (uint32_t i = 0; i < pattern_length; i++)
		ranks[i] = 1 + i % period;
	for (uint32_t start = 0; start + pattern_length <= length; start += period)
		expected += gap < start || gap >= start + pattern_length;
	test_store(&reader, values, length);
	match_prepare(&pattern, ranks, pattern_length, (match_relation) test_random(3));
	match_series(&pattern, &reader, &sink);
	CHECK(sink.count == expected);
}

int
main(void)
{
	test_run("short patterns", 6000, short_patterns);
	test_run("long patterns", 1500, long_patterns);
	test_run("windows across blocks", 300, across_blocks);
	test_run("very long patterns", 45, very_long_patterns);
	return test_finish();
}
