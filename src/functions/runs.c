/* op_runs: the streaks in which a series keeps rising, falling or level. */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "functions/support/call.h"
#include "types/series.h"

/* A step to or from a gap fails every comparison. */
enum
{
	STEP_NONE,
	STEP_FALL,
	STEP_RISE,
	STEP_STAY
};

typedef struct run_rows
{
	call_rows rows;
	store_reader series;
	Datum directions[STEP_STAY + 1];
} run_rows;

static pg_noinline void
put_run(run_rows *out, int step, uint32 start, uint32 end)
{
	double first, last;

	store_read_values(&out->series, start, 1, &first);
	store_read_values(&out->series, end, 1, &last);
	call_put(&out->rows, out->directions[step]);
	call_put_window(&out->rows, &out->series, start, end - start + 1);
	call_put(&out->rows, Float8GetDatum(first));
	call_put(&out->rows, Float8GetDatum(last));
	call_end_row(&out->rows);
}

SCOPED_FUNCTION(op_runs, RETURNS_VALUE)
{
	uint32 min_points =
		call_at_least(PG_GETARG_INT32(1), 1, "min_points", "Leave it out for every run.");
	uint32 start = 0;
	run_rows out = {.directions = {[STEP_FALL] = CStringGetTextDatum("fall"),
	                               [STEP_RISE] = CStringGetTextDatum("rise"),
	                               [STEP_STAY] = CStringGetTextDatum("stay")}};
	int current = STEP_NONE;
	double previous = NAN, values[BLOCK_POINTS];

	call_rows_begin(&out.rows, fcinfo);
	series_open(&out.series, PG_GETARG_DATUM(0));
	for (uint32 block = 0; block < out.series.length; block += BLOCK_POINTS)
	{
		uint32 count = Min(BLOCK_POINTS, out.series.length - block);

		store_read_values(&out.series, block, count, values);

		/* Steps turn at random, so the only branch is for a run that is wanted. */
		for (uint32 at = block; at < block + count; at++)
		{
			double value = values[at - block];
			int step = (value <= previous) * STEP_FALL + (value >= previous) * STEP_RISE;
			uint32 turns = -(uint32) (step != current);

			if (unlikely(((at - start) & turns) >= min_points) && current != STEP_NONE)
				put_run(&out, current, start, at - 1);
			start += (at - 1 - start) & turns;
			current = step;
			previous = value;
		}
	}
	if (current != STEP_NONE && out.series.length - start >= min_points)
		put_run(&out, current, start, out.series.length - 1);
	return (Datum) 0;
}
