/* Pattern sets, by every method, and paths in forests give what the definitions give. */
#include <math.h>

#include "core/base/sort.h"
#include "core/heap/forest.h"
#include "harness.h"

static set_input *
some_patterns(const double *values, uint32_t length, uint32_t count)
{
	set_input *inputs = HOST_NEW(set_input, count);
	uint32_t shortest = 1 + test_random(test_random(2) ? 8 : 40);
	uint32_t spread = 1 + test_random(test_random(4) ? 12 : 130);

	for (uint32_t i = 0; i < count; i++)
	{
		uint32_t points = shortest + test_random(spread);

		inputs[i] = (set_input){test_pattern(values, length, points), points};
		if (test_random(8) == 0)
			inputs[i] = inputs[test_random(i + 1)];
		if (test_random(30) == 0)
			inputs[i].length = 0;
	}
	return inputs;
}

typedef struct reports
{
	uint64_t *pairs;
	size_t count, capacity;
} reports;

static void
note_pair(void *arg, uint32_t first, uint32_t second)
{
	reports *got = arg;

	HOST_GROW(got->pairs, got->count, got->capacity);
	got->pairs[got->count++] = (uint64_t) first << 32 | second;
}

static void
note_match(void *arg, uint32_t input, uint32_t start, uint32_t length)
{
	note_pair(arg, start, input << 16 | length);
}

static void
check_set(uint32_t length, uint32_t count)
{
	double *values = test_values(length), **shapes = HOST_NEW(double *, count);
	set_input *inputs = some_patterns(values, length, count);
	match_relation relation = (match_relation) test_random(3);
	pattern_set *set = set_prepare(inputs, count, relation, (set_method) test_random(4));
	uint64_t *counts = HOST_NEW(uint64_t, count);
	reports got = {0};
	size_t next = 0;
	store_reader reader;

	test_store(&reader, values, length);
	set_match(set, &reader, note_match, &got);
	set_count(set, &reader, counts);
	for (uint32_t i = 0; i < count; i++)
		shapes[i] = test_ranks_as_values(inputs[i].ranks, inputs[i].length);
	for (uint32_t start = 0; start < length; start++)
		for (uint32_t i = 0; i < count; i++)
			if (inputs[i].length > 0 && start + inputs[i].length <= length &&
			    test_alike(values + start, shapes[i], inputs[i].length, relation))
			{
				CHECK(next < got.count &&
				      got.pairs[next++] == ((uint64_t) start << 32 | i << 16 | inputs[i].length));
				counts[i]--;
			}
	CHECK(next == got.count);
	for (uint32_t i = 0; i < count; i++)
		CHECK(counts[i] == 0);
}

static void
small_sets(void)
{
	check_set(test_random(250), test_random(14));
}

static void
sets_across_blocks(void)
{
	check_set(BLOCK_POINTS + test_random(200), 1 + test_random(4));
}

static bool
path_is_alike(const uint32_t *parents, const double *values, uint32_t node, const set_input *input,
              match_relation relation)
{
	double path[200], shape[200];

	for (uint32_t k = input->length; k-- > 0; node = parents[node])
	{
		if (node == FOREST_NONE)
			return false;
		path[k] = values[node];
		shape[k] = input->ranks[k];
	}
	return input->length > 0 && test_alike(path, shape, input->length, relation);
}

/* The values go by depth, with a few changed, so that the paths are like the test series. */
static void
forest_paths(void)
{
	uint32_t count = test_random(250), patterns = test_random(8), bushy = 1 + test_random(40);
	double *line = test_values(count), *values = HOST_NEW(double, count);
	uint32_t *parents = HOST_NEW(uint32_t, count), *depths = HOST_NEW(uint32_t, count);
	uint32_t *names = HOST_NEW(uint32_t, count), *ranks = HOST_NEW(uint32_t, count);
	set_input *inputs = some_patterns(line, count / 2, patterns);
	match_relation relation = test_random(2) ? MATCH_ORDER : MATCH_CARTESIAN;
	reports got = {0};
	size_t next = 0;
	forest trees;

	for (uint32_t i = 0; i < count; i++)
	{
		uint32_t other = test_random(i + 1);

		names[i] = other < i ? names[other] : i;
		names[other] = i;
	}
	for (uint32_t i = 0; i < count; i++)
	{
		uint32_t parent = test_random(bushy) ? i - 1 : test_random(i + 1) - 1;

		depths[i] = parent == FOREST_NONE ? 0 : depths[parent] + 1;
		parents[names[i]] = parent == FOREST_NONE ? FOREST_NONE : names[parent];
		values[names[i]] = line[test_random(60) ? depths[i] : test_random(count)];
	}
	sort_rank_values(values, count, ranks);
	CHECK(forest_prepare(&trees, parents, ranks, count) == FOREST_NONE);
	forest_match(&trees, inputs, patterns, relation, note_pair, &got);
	for (uint32_t i = 0; i < patterns; i++)
		for (uint32_t node = 0; node < count; node++)
			if (path_is_alike(parents, values, node, &inputs[i], relation))
				CHECK(next < got.count && got.pairs[next++] == ((uint64_t) i << 32 | node));
	CHECK(next == got.count);
}

static void
cycles_are_named(void)
{
	uint32_t parents[20], ranks[20] = {0}, count = 1 + test_random(20), named, at;
	bool has_cycle = false;
	forest trees;

	for (uint32_t i = 0; i < count; i++)
		parents[i] = test_random(4) ? test_random(count) : FOREST_NONE;
	for (uint32_t i = 0; i < count; i++)
	{
		at = i;
		for (uint32_t step = 0; step <= count && at != FOREST_NONE; step++)
			at = parents[at];
		has_cycle |= at != FOREST_NONE;
	}
	at = named = forest_prepare(&trees, parents, ranks, count);
	CHECK(has_cycle == (named != FOREST_NONE));
	for (uint32_t step = 0; has_cycle && (at = parents[at]) != named; step++)
		CHECK(step < count && at != FOREST_NONE);
}

int
main(void)
{
	test_run("pattern sets", 2400, small_sets);
	test_run("pattern sets across blocks", 150, sets_across_blocks);
	test_run("paths in a forest", 1500, forest_paths);
	test_run("cycles are named", 1000, cycles_are_named);
	return test_finish();
}
