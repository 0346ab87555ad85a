/* Mined patterns and squares are those of the definitions. */
#include <math.h>

#include "core/base/sort.h"
#include "core/mining/mining.h"
#include "core/tree/squares.h"
#include "harness.h"

#define MAX_LENGTH 150

typedef struct sample
{
	double *values;
	uint32_t length;
	rank_text text;
	uint32_t alike[MAX_LENGTH + 1][MAX_LENGTH + 1]; /* for how many points two stretches are */
	mined_pattern found[MAX_LENGTH][MAX_LENGTH + 1];
	uint64_t rows;
} sample;

static sample *
make_sample(void)
{
	sample *data = HOST_NEW_ZERO(sample, 1);
	uint32_t padded;

	data->length = test_random(MAX_LENGTH);
	/*
	 * Trailing gaps raise the budget for reading on, so both ways of breaking ties get their turn.
	 */
	padded = data->length + test_random(2) * 20000;
	data->values = host_resize(test_values(data->length), padded * sizeof(double));
	for (uint32_t i = data->length; i < padded; i++)
		data->values[i] = NAN;
	test_text(&data->text, data->values, padded);
	return data;
}

/* Two windows are alike when both without an end are, and their ends compare the same way. */
static void
compare_all(sample *data)
{
	const double *v = data->values;

	for (uint32_t a = data->length; a-- > 0;)
		for (uint32_t b = data->length; b-- > 0;)
		{
			uint32_t k = 1;

			if (isnan(v[a]) || isnan(v[b]))
				continue;
			while (k <= data->alike[a + 1][b + 1] && (v[a] < v[a + k]) == (v[b] < v[b + k]) &&
			       (v[a] > v[a + k]) == (v[b] > v[b + k]))
				k++;
			data->alike[a][b] = k;
		}
}

static uint32_t
support_of(const sample *data, uint32_t start, uint32_t length)
{
	uint32_t support = 0;

	for (uint32_t other = 0; other < data->length; other++)
		support += data->alike[start][other] >= length;
	return support;
}

/* A support of 0 stands for a window that is not the first of its pattern. */
static mined_pattern
describe(const sample *data, const mining_request *request, uint32_t start, uint32_t length)
{
	mined_pattern pattern = {.start = start, .length = length};
	uint32_t series = 0, last_series = UINT32_MAX;

	for (uint32_t other = 0; other < data->length; other++)
	{
		uint32_t left, right;

		if (data->alike[start][other] < length)
			continue;
		if (other < start)
			return (mined_pattern){0};
		left = other > 0 ? support_of(data, other - 1, length + 1) : 0;
		right = support_of(data, other, length + 1);
		pattern.extension_support = HOST_MAX(pattern.extension_support, HOST_MAX(left, right));
		while (series + 1 < request->series && request->series_starts[series + 1] <= other)
			series++;
		if (pattern.support++ == 0)
			pattern.series_no = series;
		pattern.series_count += request->series > 0 && series != last_series;
		last_series = series;
	}
	if (pattern.extension_support < request->min_support)
		pattern.extension_support = 0;
	return pattern;
}

static void
note_pattern(void *arg, const mined_pattern *pattern)
{
	sample *data = arg;

	CHECK(pattern->start + pattern->length <= data->length);
	CHECK(data->found[pattern->start][pattern->length].support == 0);
	data->found[pattern->start][pattern->length] = *pattern;
	data->rows++;
}

static void
mined_patterns(void)
{
	sample *data = make_sample();
	uint32_t starts[MAX_LENGTH + 1] = {0};
	mining_request request = {.kind = (mining_kind) test_random(3),
	                          .min_support = 2 + test_random(2) * test_random(12),
	                          .min_length = test_random(4) ? 1 : test_random(20),
	                          .max_length = test_random(4) ? UINT32_MAX : test_random(30),
	                          .series_starts = starts,
	                          .series = test_random(2)};
	packed_text text;
	uint64_t count;
	miner state;

	for (uint32_t i = 0; request.series > 0 && i < data->length; i++)
		if (test_random(40) == 0)
		{
			data->values[i] = NAN;
			data->text.ranks[i] = RANK_GAP;
			starts[request.series++] = i + 1;
		}
	compare_all(data);
	if (test_random(3) > 0)
		test_set_room(test_random(test_random(2) ? 5000 : 50000));
	text = test_random(2) ? packed_of(&data->text) : test_narrowed(&data->text);
	mining_run(&state, &text, &request);
	count = mining_count(&state);
	mining_each(&state, note_pattern, data);
	CHECK(count == data->rows);
	for (uint32_t start = 0; start < data->length; start++)
		for (uint32_t length = 1; start + length <= data->length; length++)
		{
			mined_pattern expected = describe(data, &request, start, length);

			if (expected.support < request.min_support || length < request.min_length ||
			    length > request.max_length ||
			    (request.kind == MINING_CLOSED && expected.extension_support == expected.support) ||
			    (request.kind == MINING_MAXIMAL && expected.extension_support > 0))
				expected = (mined_pattern){0};
			CHECK(memcmp(&expected, &data->found[start][length], sizeof(expected)) == 0);
		}
}

typedef struct pattern_list
{
	mined_pattern *patterns;
	size_t count, capacity;
} pattern_list;

static void
list_pattern(void *arg, const mined_pattern *pattern)
{
	pattern_list *list = arg;

	HOST_GROW(list->patterns, list->count, list->capacity);
	list->patterns[list->count++] = *pattern;
}

/* Longer texts than the definitions can check, of several series, and narrowed on the way. */
static void
any_memory(void)
{
	uint32_t series = 1 + test_random(12), length = test_random(test_random(4) ? 500 : 6000);
	mining_request request = {.kind = (mining_kind) (1 + test_random(2)),
	                          .min_support = 2 + test_random(2) * test_random(40),
	                          .series = series};
	uint32_t max_length = test_random(2) ? UINT32_MAX : test_random(test_random(2) ? 8 : 40);
	pattern_list lists[2] = {{0}};
	text_packer packers[2];
	size_t found = 0, rooms[2] = {HOST_ANY_ROOM, test_random(series * length * 20 + 1)};

	for (int small = 0; small < 2; small++)
	{
		test_set_room(rooms[small]);
		packer_begin(&packers[small], test_random(2) * series * (length + 1), mining_most_wide());
	}
	for (uint32_t i = 0; i < series; i++)
	{
		uint32_t count = test_random(40) == 0 ? 40000 : length;
		spool values = {.room = test_random(2) * HOST_ANY_ROOM};

		spool_append(&values, test_values(count), count * sizeof(double));
		for (int small = 0; small < 2; small++)
		{
			test_set_room(rooms[small]);
			rank_text_of_values(&values, packer_room(&packers[small], count));
			packer_add(&packers[small], count);
		}
	}
	for (int small = 0; small < 2; small++)
	{
		miner state;

		packer_end(&packers[small]);
		request.series_starts = packers[small].starts;
		request.max_length = small ? max_length : UINT32_MAX;
		test_set_room(rooms[small]);
		mining_run(&state, &packers[small].text, &request);
		mining_each(&state, list_pattern, &lists[small]);
	}
	for (size_t i = 0; i < lists[0].count; i++)
		if (lists[0].patterns[i].length <= max_length)
			CHECK(found < lists[1].count &&
			      memcmp(&lists[0].patterns[i], &lists[1].patterns[found++],
			             sizeof(mined_pattern)) == 0);
	CHECK(found == lists[1].count);
}

/* A run of n points has a closed pattern for nearly each of them, so this is the most nodes. */
static void
memory_of_runs(void)
{
	uint32_t length = 400000, period = test_random(2) ? 1 + test_random(300) : length;
	mining_request request = {.kind = MINING_CLOSED, .min_support = 2, .max_length = UINT32_MAX};
	packed_text packed;
	rank_text text;
	miner state;

	test_peak_bytes();
	rank_text_create(&text, length);
	for (uint32_t i = 0; i < length; i++)
		text.ranks[i] = 1 + i % period;
	packed = packed_of(&text);
	mining_run(&state, &packed, &request);
	CHECK(test_peak_bytes() <= 32 * (size_t) length);
	CHECK(period < length || mining_count(&state) == length - 1);
}

/* Whatever the data and however many nodes, the least room is enough. */
static void
memory_of_files(void)
{
	uint32_t length = 150000, starts[] = {0};
	mining_request request = {.kind = MINING_CLOSED,
	                          .min_support = 2 + test_random(2) * test_random(40),
	                          .max_length = UINT32_MAX,
	                          .series_starts = starts,
	                          .series = 1};
	size_t room = FILED_LEAST_ROOM(length), before;
	uint32_t spread = test_random(2) ? 1 : RANK_MAX / length;
	packed_text packed;
	miner whole, small;
	rank_text text;

	rank_text_create(&text, length);
	sort_rank_values(test_values(length), length, text.ranks);
	for (uint32_t i = 0; i < length; i++)
		text.ranks[i] *= spread;
	packed = packed_of(&text);
	mining_run(&whole, &packed, &request);
	test_set_room(room);
	test_peak_bytes();
	before = test_peak_bytes();
	mining_run(&small, &packed, &request);
	CHECK(test_peak_bytes() - before <= room);
	CHECK(mining_count(&small) == mining_count(&whole));
}

/* Counters, teeth and on/off signals that stumble now and then, so most suffixes share a bucket. */
static void
large_buckets(void)
{
	uint32_t length = 30000 + test_random(30000), odds = 3 + test_random(100),
			 kind = test_random(3);
	mining_request request = {.kind = MINING_CLOSED,
	                          .min_support = 2 + test_random(2) * test_random(60),
	                          .max_length = test_random(4) ? UINT32_MAX : test_random(40)};
	pattern_list lists[2] = {{0}};
	packed_text packed;
	rank_text text;

	rank_text_create(&text, length);
	for (uint32_t i = 0, rank = 1; i < length; i++)
	{
		bool stumbles = test_random(odds) == 0;

		rank = kind == 0   ? rank + !stumbles
		       : kind == 1 ? (stumbles ? 1 + test_random(9) : rank + 2)
		                   : 1 + (rank + !stumbles) % 2;
		text.ranks[i] = test_random(5000) ? rank : RANK_GAP;
	}
	packed = kind > 0 && test_random(2) ? test_narrowed(&text) : packed_of(&text);
	for (int small = 0; small < 2; small++)
	{
		miner state;

		test_set_room(small ? FILED_LEAST_ROOM(length) : HOST_ANY_ROOM);
		mining_run(&state, &packed, &request);
		test_set_room(HOST_ANY_ROOM);
		mining_each(&state, list_pattern, &lists[small]);
	}
	CHECK(lists[0].count == lists[1].count);
	for (size_t i = 0; i < lists[0].count; i++)
		CHECK(memcmp(&lists[0].patterns[i], &lists[1].patterns[i], sizeof(mined_pattern)) == 0);
}

static bool
note_squares(void *arg, uint32_t start, uint32_t count, uint32_t half)
{
	for (uint32_t i = 0; i < count; i++)
		note_pattern(arg, &(mined_pattern){.start = start + i, .length = half, .support = 1});
	return true;
}

static void
squares(void)
{
	sample *data = make_sample();
	uint32_t min_half = test_random(2) ? 1 : test_random(25);
	uint32_t max_half = test_random(2) ? UINT32_MAX : test_random(40);
	uint32_t *examples = squares_examples(&data->text);
	square_finder finder;

	squares_prepare(&finder, &data->text, min_half, max_half);
	squares_each(&finder, note_squares, data);
	for (uint32_t half = 1; 2 * half <= data->length; half++)
	{
		bool any = false, example_is_square = false;

		for (uint32_t start = 0; start + half <= data->length; start++)
		{
			bool square =
				start + 2 * half <= data->length &&
				test_alike(data->values + start, data->values + start + half, half, MATCH_ORDER);

			CHECK(data->found[start][half].support ==
			      (square && half >= min_half && half <= max_half));
			any |= square;
			example_is_square |= square && examples[half] == start + 1;
		}
		CHECK(any ? example_is_square : examples[half] == 0);
	}
}

int
main(void)
{
	test_run("frequent, closed and maximal patterns", 1500, mined_patterns);
	test_run("the same patterns in the same order in any memory", 150, any_memory);
	test_run("counters and periodic signals in 32 bytes a point", 6, memory_of_runs);
	test_run("any data in the least room", 24, memory_of_files);
	test_run("buckets that are larger than the memory", 18, large_buckets);
	test_run("squares", 900, squares);
	return test_finish();
}
