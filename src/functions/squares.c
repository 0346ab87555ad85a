/* op_squares and op_square_lengths. */
#include "postgres.h"

#include "core/tree/squares.h"
#include "functions/support/call.h"
#include "server/settings.h"
#include "types/series.h"

typedef struct square_rows
{
	call_rows rows;
	store_reader series;
} square_rows;

static bool
count_squares(void *arg, uint32 start, uint32 count, uint32 half)
{
	return call_rows_allowed(*(uint64 *) arg += count);
}

static bool
put_squares(void *arg, uint32 first, uint32 count, uint32 half)
{
	square_rows *out = arg;

	for (uint32 start = first; start < first + count; start++)
	{
		call_put(&out->rows, Int32GetDatum(start + 1));
		call_put(&out->rows, Int32GetDatum(half));
		call_put_time(&out->rows, &out->series, start);
		call_put_time(&out->rows, &out->series, start + 2 * half - 1);
		call_end_row(&out->rows);
	}
	return true;
}

SCOPED_FUNCTION(op_squares, RETURNS_VALUE)
{
	square_finder finder;
	square_rows out;
	rank_text text;
	uint64 total = 0;

	call_rows_begin(&out.rows, fcinfo);
	if (PG_ARGISNULL(0))
		return (Datum) 0;
	series_open(&out.series, PG_GETARG_DATUM(0));
	call_text(&text, &out.series, TREE_BYTES);
	store_keep_times(&out.series);
	squares_prepare(&finder, &text, call_bound(fcinfo, 1, 1), call_bound(fcinfo, 2, PG_INT32_MAX));
	if (settings_max_rows > 0)
		squares_each(&finder, count_squares, &total);
	call_check_rows(total, "Narrow min_half and max_half, or use op_square_lengths.");
	squares_each(&finder, put_squares, &out);
	return (Datum) 0;
}

SCOPED_FUNCTION(op_square_lengths, RETURNS_VALUE)
{
	store_reader series;
	uint32 *examples;
	call_rows rows;
	rank_text text;

	call_rows_begin(&rows, fcinfo);
	series_open(&series, PG_GETARG_DATUM(0));
	call_text(&text, &series, TREE_BYTES);
	examples = squares_examples(&text);
	for (uint32 half = 1; half <= text.length / 2; half++)
		if (examples[half] != 0)
		{
			call_put(&rows, Int32GetDatum(half));
			call_put(&rows, Int32GetDatum(examples[half]));
			call_end_row(&rows);
		}
	return (Datum) 0;
}
