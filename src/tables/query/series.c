/* op_series: each sensor's rows as one series. */
#include "postgres.h"

#include "tables/query/narrowing.h"
#include "types/points.h"

typedef struct series_call
{
	point_sink sink;
	table_query query;
	call_rows rows;
	point_list list;
} series_call;

static void
take_points(point_sink *sink, const chunk *points)
{
	series_call *call = (series_call *) sink;
	double values[BLOCK_POINTS];
	int64 times[BLOCK_POINTS];

	chunk_read_values(points, values);
	chunk_read_times(points, times);
	for (uint32 i = 0; i < points->count; i++)
		points_add(&call->list, values[i], axis_result(&call->query.source.axis, times[i]));
}

static void
take_gap(point_sink *sink, TimestampTz time)
{
	points_add(&((series_call *) sink)->list, NAN, time);
}

static void
put_series(point_sink *sink)
{
	series_call *call = (series_call *) sink;
	Datum series;

	if (call->list.length == 0)
		return;
	series = points_to_series(&call->list);
	query_put_sensor(&call->rows, query_sensor(&call->query));
	call_put(&call->rows, series);
	call_end_row(&call->rows);
	pfree(DatumGetPointer(series));
	call->list.length = 0;
}

SCOPED_FUNCTION(op_series, RETURNS_VALUE)
{
	series_call call = {.sink = {.points = take_points, .gap = take_gap, .end = put_series}};
	narrowing narrow = narrowing_of_call(fcinfo);

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0))
		return (Datum) 0;
	query_begin(&call.query, fcinfo, 1);
	narrowing_apply(&narrow, &call.query, 0);
	points_begin(&call.list, true);
	query_run(&call.query, &call.sink);
	return (Datum) 0;
}
