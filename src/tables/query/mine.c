/*
 * op_mine. Each sensor's values are ranked as they arrive, and only the ranks and times are kept.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "functions/mining.h"
#include "tables/query/query.h"
#include "tables/query/time_shelf.h"

typedef struct mine_call
{
	point_sink sink;
	table_query query;
	call_rows rows;

	double *values; /* of the series that is being read */
	size_t count, capacity;

	rank_text text;
	size_t text_capacity;
	time_shelf times;
	uint32 *starts;
	text **sensors;
	size_t series, start_capacity, sensor_capacity;
} mine_call;

static double *
room_for(mine_call *call, uint32 count)
{
	mining_check_length((uint64) call->text.length + call->count + count + 1);
	HOST_GROW(call->values, call->count + count, call->capacity);
	call->count += count;
	return call->values + call->count - count;
}

static void
take_points(point_sink *sink, const chunk *points)
{
	mine_call *call = (mine_call *) sink;

	time_shelf_add(&call->times, call->text.length + call->count, points);
	chunk_read_values(points, room_for(call, points->count));
}

static void
take_gap(point_sink *sink, TimestampTz time)
{
	*room_for((mine_call *) sink, 1) = NAN;
}

static void
end_series(point_sink *sink)
{
	mine_call *call = (mine_call *) sink;
	rank_text *all = &call->text;
	text *sensor;

	if (call->count == 0)
		return;
	sensor = query_sensor(&call->query);
	HOST_GROW(call->starts, call->series, call->start_capacity);
	HOST_GROW(call->sensors, call->series, call->sensor_capacity);
	call->starts[call->series] = all->length;
	call->sensors[call->series++] =
		sensor != NULL ? DatumGetTextPCopy(PointerGetDatum(sensor)) : NULL;
	HOST_GROW(all->ranks, all->length + call->count + RANK_TEXT_PADDING, call->text_capacity);
	rank_text_of_values(call->values, call->count, all->ranks + all->length);
	memset(all->ranks + all->length + call->count, RANK_GAP,
	       (RANK_TEXT_PADDING + 1) * sizeof(uint32));
	all->length += call->count + 1;
	call->count = 0;
}

static void
put_time(mine_call *call, uint32 position)
{
	int64 time;

	if (time_shelf_get(&call->times, position, &time))
		query_put_time(&call->rows, &call->query, time);
	else
		call_put_null(&call->rows);
}

static void
put_pattern(void *arg, const mined_pattern *found)
{
	mine_call *call = arg;
	void *pattern = mining_put_pattern(&call->rows, &call->text, found);

	query_put_sensor(&call->rows, call->sensors[found->series_no]);
	put_time(call, found->start);
	put_time(call, found->start + found->length - 1);
	call_put(&call->rows, Int32GetDatum(found->series_count));
	call_end_row(&call->rows);
	host_free(pattern);
}

static mining_kind
kind_named(text *given)
{
	static const char *const names[] = {
		[MINING_FREQUENT] = "frequent", [MINING_CLOSED] = "closed", [MINING_MAXIMAL] = "maximal"};
	char *name = text_to_cstring(given);

	for (size_t kind = 0; kind < lengthof(names); kind++)
		if (pg_strcasecmp(name, names[kind]) == 0)
			return (mining_kind) kind;
	ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
	                errmsg("unknown kind \"%.*s\"", NAMEDATALEN, name),
	                errhint("Use 'maximal', 'closed' or 'frequent'.")));
}

SCOPED_FUNCTION(op_mine, RETURNS_VALUE)
{
	mine_call call = {.sink = {take_points, take_gap, end_series}};
	mining_request request;

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
		return (Datum) 0;
	request = mining_request_of(fcinfo, kind_named(PG_GETARG_TEXT_PP(2)), 3);
	query_begin(&call.query, fcinfo, 5);
	call.query.takes_untimed = true;
	query_run(&call.query, &call.sink);
	if (call.series == 0)
		return (Datum) 0;
	host_free(call.values);
	call.text.ranks = host_resize(call.text.ranks,
	                              ((size_t) call.text.length + RANK_TEXT_PADDING) * sizeof(uint32));
	request.series_starts = call.starts;
	request.series = call.series;
	mining_report(&call.text, &request, put_pattern, &call);
	return (Datum) 0;
}
