/* Nothing here rounds: means are fractions, and are compared by multiplying out. */
#include <math.h>
#include <stdlib.h>

#include "harness.h"
#include "timed_rows.h"

static int64_t
next_units(int kind, int64_t last, uint32_t i)
{
	switch (kind)
	{
		case 0:
			return test_random(4);
		case 1:
			return last + test_random(7) - 3;
		case 2:
			return test_random(20) == 0 ? test_random(30) : last;
		case 3:
			return i % 12 + (test_random(40) == 0);
		case 4:
			return i;
		default:
			return 5;
	}
}

timed_rows
rows_make(uint32_t count, uint32_t longest)
{
	static const double powers[] = {1, 10, 100, 1e6};
	timed_rows rows = {count, HOST_NEW(int64_t, count), HOST_NEW(int64_t, count),
	                   powers[test_random(4)],
	                   test_random(3) == 0 ? 5 + test_random(60) : INT64_MAX};
	int kind = (int) test_random(6), timing = (int) test_random(4);
	int64_t time = (int64_t) test_random(2000) - 1500, units = 0;
	int64_t offset = test_random(2) == 0 ? (int64_t) test_random(200000) - 100000 : 0;

	for (uint32_t i = 0; i < count; i++)
	{
		time += timing == 0 ? 10 : timing == 1 ? 8 + test_random(5) : 5 * test_random(5);
		time += timing == 3 && test_random(count) < 2 ? test_random(longest) : 0;
		rows.times[i] = time;
		rows.units[i] = offset + (units = next_units(kind, units, i));
	}
	return rows;
}

void
rows_send(const timed_rows *rows, row_sink *sink)
{
	uint32_t most = test_random(2) == 0 ? 5 : 4096;

	for (uint32_t from = 0, to; from < rows->count; from = to)
	{
		uint32_t wanted = 1 + test_random(most);
		double values[4096];

		if (from > 0 && rows->times[from] - rows->times[from - 1] > rows->max_gap)
			sink->silence(sink, rows->times[from]);
		for (to = from; to < HOST_MIN(from + wanted, rows->count) &&
		                (to == from || rows->times[to] - rows->times[to - 1] <= rows->max_gap);
		     to++)
			values[to - from] = (double) rows->units[to] / rows->power;
		sink->rows(sink, rows->times + from, values, to - from);
	}
	sink->end(sink);
}

static int64_t
cell_number(int64_t time, int64_t step)
{
	return (int64_t) floor((double) time / (double) step);
}

exact_cells
rows_cells(const timed_rows *rows, int64_t step)
{
	exact_cells made = {.first = cell_number(rows->times[0], step)};
	exact_cell *cells;

	made.count = (uint32_t) (cell_number(rows->times[rows->count - 1], step) - made.first + 1);
	cells = made.cells = HOST_NEW_ZERO(exact_cell, made.count);
	for (uint32_t i = 0; i < rows->count; i++)
	{
		cells[cell_number(rows->times[i], step) - made.first].sum += rows->units[i];
		cells[cell_number(rows->times[i], step) - made.first].count++;
	}
	for (uint32_t i = 1; i < rows->count; i++)
	{
		int64_t before = cell_number(rows->times[i - 1], step) - made.first;
		int64_t after = cell_number(rows->times[i], step) - made.first;
		bool is_silence = rows->times[i] - rows->times[i - 1] > rows->max_gap;

		for (int64_t empty = before + 1; empty < after; empty++)
			cells[empty] = (exact_cell){rows->units[i - 1], !is_silence, false};
		cells[after].follows_silence |= is_silence;
		if (is_silence && before == after)
			cells[after].count = 0;
	}
	return made;
}

bool
rows_is_window(const exact_cell *cells, uint32_t length)
{
	for (uint32_t i = 0; i < length; i++)
		if (cells[i].count == 0 || (i > 0 && cells[i].follows_silence))
			return false;
	return true;
}

static int
move_of(const exact_cell *from, const exact_cell *to, int64_t tolerance)
{
	int64_t change = to->sum * from->count - from->sum * to->count;
	int64_t band = tolerance * from->count * to->count;

	return (change > band) - (change < -band);
}

uint32_t
rows_difference(const exact_cell *a, const exact_cell *b, uint32_t length, int64_t tolerance)
{
	uint32_t total = 0;

	for (uint32_t j = 0; j < length; j++)
		for (uint32_t i = 0; i < j; i++)
			total += abs(move_of(&a[i], &a[j], tolerance) - move_of(&b[i], &b[j], tolerance));
	return total;
}
