/* Taking series apart and joining them. */
#include "postgres.h"

#include <math.h>

#include "utils/timestamp.h"

#include "functions/support/call.h"
#include "types/pattern.h"
#include "types/series.h"

OPST_FUNCTION(op_length);
Datum
op_length(PG_FUNCTION_ARGS)
{
	store_reader series;

	series_open(&series, PG_GETARG_DATUM(0));
	PG_RETURN_INT32(series.length);
}

SCOPED_FUNCTION(op_points, RETURNS_VALUE)
{
	store_reader series;
	store_cursor at;
	call_rows rows;

	call_rows_begin(&rows, fcinfo);
	series_open(&series, PG_GETARG_DATUM(0));
	for (store_begin(&at, &series); store_next(&at);)
	{
		call_put(&rows, Int32GetDatum(at.position + 1));
		call_put_time(&rows, &series, at.position);
		if (isnan(at.value))
			call_put_null(&rows);
		else
			call_put(&rows, Float8GetDatum(at.value));
		call_end_row(&rows);
	}
	return (Datum) 0;
}

/* Points `start` to end - 1, clipped. */
static Datum
slice_of(store_reader *series, int64 start, int64 end)
{
	int64 first = Max(start, 0), count = Min(end, (int64) series->length) - first;
	TimestampTz *times = NULL;
	double *values;

	if (count <= 0)
		return series_make(NULL, NULL, 0);
	values = HOST_NEW(double, count);
	store_read_values(series, first, count, values);
	if (series->timed)
	{
		times = HOST_NEW(TimestampTz, count);
		store_read_times(series, first, count, times);
	}
	return series_make(values, times, count);
}

SCOPED_FUNCTION(op_slice, RETURNS_VARLENA)
{
	store_reader series;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	series_open(&series, PG_GETARG_DATUM(0));
	return slice_of(&series, (int64) call_bound(fcinfo, 1, 1) - 1,
	                call_bound(fcinfo, 2, PG_INT32_MAX));
}

SCOPED_FUNCTION(op_between, RETURNS_VARLENA)
{
	store_reader series;
	uint32 start, end;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	series_open(&series, PG_GETARG_DATUM(0));
	series_require_times(&series, "op_between");
	start = PG_ARGISNULL(1) ? 0 : store_points_before(&series, PG_GETARG_TIMESTAMPTZ(1), false);
	end = PG_ARGISNULL(2) ? series.length
	                      : store_points_before(&series, PG_GETARG_TIMESTAMPTZ(2), true);
	return slice_of(&series, start, end);
}

SCOPED_FUNCTION(op_concat, RETURNS_VARLENA)
{
	store_reader head, tail;
	TimestampTz *times = NULL;
	double *values;
	uint32 length;

	series_open(&head, PG_GETARG_DATUM(0));
	series_open(&tail, PG_GETARG_DATUM(1));
	if (head.length == 0 || tail.length == 0)
		return PG_GETARG_DATUM(head.length == 0 ? 1 : 0);
	if (head.timed != tail.timed)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("cannot join a timed series and an untimed one"),
		                errhint("Drop the times with series::float8[]::opseries.")));
	length = head.length + tail.length;
	series_check_length(length, head.timed);
	values = HOST_NEW(double, length);
	store_read_values(&head, 0, head.length, values);
	store_read_values(&tail, 0, tail.length, values + head.length);
	if (head.timed)
	{
		times = HOST_NEW(TimestampTz, length);
		store_read_times(&head, 0, head.length, times);
		store_read_times(&tail, 0, tail.length, times + head.length);
	}
	return series_make(values, times, length);
}

SCOPED_FUNCTION(op_shape, RETURNS_VARLENA)
{
	store_reader series;

	series_open(&series, PG_GETARG_DATUM(0));
	return pattern_or_null(fcinfo, store_all_values(&series), series.length);
}
