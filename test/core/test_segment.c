/* A segment of any kind finds what the definitions find, in the rows that are alive. */
#include "core/segment/draft.h"
#include "harness.h"
#include "memory_segment.h"

#define MAX_ROWS 40

typedef struct table
{
	uint32_t rows, lengths[MAX_ROWS];
	double *values[MAX_ROWS];
	bool *found[MAX_ROWS], dead[MAX_ROWS];
	match_relation relation;
	memory_segment stored;
	segment part;
} table;

/* The last row is long and nearly all gaps, so that a lookup is cheaper than a scan. */
static void
fill_table(table *data)
{
	row_list list = {0};

	data->rows = 1 + test_random(MAX_ROWS);
	for (uint32_t r = 0; r < data->rows; r++)
	{
		bool copy = r > 0 && test_random(3) == 0, last = r + 1 == data->rows;
		uint32_t length = last   ? 1 + test_random(2) * 60000
		                  : copy ? data->lengths[r - 1]
		                         : test_random(200);
		store_reader reader;
		code_run row;

		data->lengths[r] = length;
		data->values[r] = last   ? HOST_NEW(double, length)
		                  : copy ? data->values[r - 1]
		                         : test_values(length);
		for (uint32_t i = 0; last && i < length; i++)
			data->values[r][i] = i == 0 ? 1 : __builtin_nan("");
		data->found[r] = HOST_NEW_ZERO(bool, length);
		test_store(&reader, data->values[r], length);
		if (segment_row_of_series(&row, &reader))
			row_list_add(&list, r + 1, &row);
	}
	data->relation = test_random(3) ? MATCH_ORDER : MATCH_CARTESIAN;
	memory_segment_write(&data->stored, &list, data->relation,
	                     data->relation == MATCH_ORDER && test_random(2)
	                         ? 1 + (int) test_random(test_random(4) ? 8 : SEGMENT_MAX_STRIDE)
	                         : 1);
	memory_segment_open(&data->part, &data->stored);
}

static void
note_match(void *arg, uint64_t id, uint32_t start)
{
	table *data = arg;

	CHECK(id >= 1 && id <= data->rows && start < data->lengths[id - 1]);
	CHECK(!data->found[id - 1][start]);
	data->found[id - 1][start] = true;
}

static void
check_pattern(table *data)
{
	uint32_t source = test_random(data->rows), length = 1 + test_random(test_random(3) ? 24 : 120);
	uint32_t *ranks = test_pattern(data->values[source], data->lengths[source], length);
	double *shape = test_ranks_as_values(ranks, length);
	segment_query query;

	segment_query_prepare(&query, ranks, length, data->relation);
	query.once_a_row = test_random(3) == 0;
	query.found = note_match;
	query.arg = data;
	segment_search(&data->part, &query);
	for (uint32_t r = 0; r < data->rows; r++)
	{
		uint32_t expected = 0, reported = 0;

		for (uint32_t start = 0; start < HOST_MIN(data->lengths[r], 200); start++)
		{
			bool matches = !data->dead[r] && start + length <= data->lengths[r] &&
			               test_alike(data->values[r] + start, shape, length, data->relation);

			CHECK(query.once_a_row || matches == data->found[r][start]);
			expected += matches;
			reported += data->found[r][start];
			data->found[r][start] = false;
		}
		CHECK(reported == (query.once_a_row ? expected > 0 : expected));
	}
}

static void
searches(void)
{
	table *data = HOST_NEW_ZERO(table, 1);

	fill_table(data);
	segment_check(&data->part);
	for (uint32_t i = 0; i < data->part.header.rows; i++)
		if (test_random(8) == 0)
		{
			data->dead[code_at(data->stored.bytes + data->part.ids, 8, i) - 1] = true;
			code_set(data->stored.bytes + data->part.ids, 8, i, SEGMENT_DEAD_ROW);
		}
	for (int i = 0; i < 10; i++)
		check_pattern(data);
}

static void
check_part(void *part)
{
	segment_check(part);
}

static void
a_wrong_start_is_found(void)
{
	table *data = HOST_NEW_ZERO(table, 1);
	uint64_t bit;

	fill_table(data);
	if (data->part.header.entries == 0)
		return;
	bit = (uint64_t) test_random(data->part.header.entries) * data->part.entry_bits +
	      test_random(data->part.position_bits);
	data->stored.bytes[data->part.entries + bit / 8] ^= 1 << bit % 8;
	CHECK(test_is_refused(check_part, &data->part));
}

static void
discard(void *sink, const void *bytes, size_t size)
{
	(void) sink;
	(void) bytes;
	(void) size;
}

static void
building_keeps_its_bound(void)
{
	uint32_t length = 250000;
	size_t memory = 8 << 20, before;
	double *values = test_values(length);
	match_relation relation = test_random(3) ? MATCH_ORDER : MATCH_CARTESIAN;
	segment_draft draft;
	store_reader reader;
	code_run row;

	values[0] = 0;
	test_store(&reader, values, length);
	CHECK(segment_row_of_series(&row, &reader));
	test_peak_bytes();
	before = test_peak_bytes();
	draft_begin(&draft, relation, relation == MATCH_ORDER ? 1 + (int) test_random(2) : 1, memory);
	draft_add(&draft, 1, &row);
	draft_finish(&draft);
	draft_write(&draft, discard, NULL);
	CHECK(test_peak_bytes() - before <= memory);
}

typedef struct counted_source
{
	segment_source inner;
	uint64_t bytes, matches;
} counted_source;

static void
read_counted(void *arg, uint64_t offset, size_t size, void *out)
{
	counted_source *source = arg;

	source->bytes += size;
	source->inner.read(source->inner.source, offset, size, out);
}

static void
count_match(void *arg, uint64_t id, uint32_t start)
{
	(void) id;
	(void) start;
	((counted_source *) arg)->matches++;
}

/* On/off runs have no rare key. Nor has flat data, but for its one glitch. */
static void
long_patterns_are_lookups(void)
{
	bool is_flat = test_random(3) == 0;
	uint32_t length = 300000, points = is_flat ? 4000 : 600, expected = 0;
	uint32_t at = test_random(length - points), *ranks = HOST_NEW(uint32_t, length);
	match_relation relation = test_random(3) ? MATCH_ORDER : MATCH_CARTESIAN;
	memory_segment stored = {0};
	counted_source source;
	segment_query query;
	segment_draft draft;
	segment part;

	for (uint32_t i = 0, level = 1, left = 0; i < length; left--)
	{
		if (left == 0)
		{
			left = 20 + test_random(81);
			level = is_flat ? 1 : 3 - level;
		}
		ranks[i++] = level;
	}
	ranks[at + 100 + test_random(points - 200)] += is_flat;
	draft_begin(&draft, relation, relation == MATCH_ORDER ? 1 + (int) test_random(4) : 1, 8 << 20);
	draft_add(&draft, 1, &(code_run){.codes = ranks, .count = length, .width = 4});
	draft_finish(&draft);
	draft_write(&draft, memory_segment_append, &stored);
	memory_segment_open(&part, &stored);
	segment_check(&part);
	source = (counted_source){.inner = part.from};
	part.from.read = read_counted;
	part.from.source = &source;
	segment_query_prepare(&query, ranks + at, points, relation);
	query.found = count_match;
	query.arg = &source;
	segment_search(&part, &query);
	for (uint32_t i = 0; i + points <= length; i++)
		expected += memcmp(ranks + i, ranks + at, points * sizeof(*ranks)) == 0;
	CHECK(relation == MATCH_ORDER ? source.matches == expected : source.matches >= expected);
	CHECK(source.bytes < (uint64_t) length * sizeof(*ranks) / 4);
}

int
main(void)
{
	test_run("searches", 600, searches);
	test_run("a wrong start is found", 100, a_wrong_start_is_found);
	test_run("building keeps its memory bound", 24, building_keeps_its_bound);
	test_run("long patterns are lookups", 12, long_patterns_are_lookups);
	return test_finish();
}
