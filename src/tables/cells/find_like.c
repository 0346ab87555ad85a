/* op_find_like: the windows of cells that are nearest to an example, here or on other servers. */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "functions/similar.h"
#include "tables/cells/cell_arguments.h"
#include "tables/cells/example.h"
#include "tables/cells/like_feed.h"
#include "tables/query/sent_windows.h"

enum
{
	ARG_SOURCE,
	ARG_START,
	ARG_END,
	ARG_SENSOR,
	ARG_K,
	ARG_MAX_DISTANCE,
	ARG_STEP,
	ARG_TOLERANCE,
	ARG_STRETCH,
	ARG_EXAMPLE,
	ARG_SCOPE
};

typedef struct like_call
{
	table_query query;
	remote_task task;
	like_feed feed;
	call_rows rows;
} like_call;

static double
stretch_argument(FunctionCallInfo fcinfo)
{
	double stretch = PG_ARGISNULL(ARG_STRETCH) ? 1 : PG_GETARG_FLOAT8(ARG_STRETCH);

	if (!(stretch >= 1 && stretch <= LIKE_MOST_STRETCH))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("stretch must be from 1 to %d, not %g", LIKE_MOST_STRETCH, stretch),
		                errhint("1.5 finds the example up to 1.5 times as slow or as fast.")));
	return stretch;
}

static void
check_ends(TimestampTz start, TimestampTz end)
{
	if (start > end)
	{
		const char *later = pstrdup(timestamptz_to_str(start));

		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("example_start, %s, is after example_end, %s", later,
		                       timestamptz_to_str(end)),
		                errhint("Give the earlier time first.")));
	}
}

static void
make_example(like_call *call, FunctionCallInfo fcinfo)
{
	bool has_start = !PG_ARGISNULL(ARG_START), has_end = !PG_ARGISNULL(ARG_END);
	surveyor survey;

	survey_begin(&survey, &call->query);
	if (!PG_ARGISNULL(ARG_EXAMPLE) && (has_start || has_end || !PG_ARGISNULL(ARG_SENSOR)))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("example is given both as a series and by its place in the table"),
		                errhint("Leave out either example, or example_start, example_end and "
		                        "example_sensor.")));
	if (!PG_ARGISNULL(ARG_EXAMPLE))
		example_of_series(&call->task.like, &survey, PG_GETARG_DATUM(ARG_EXAMPLE));
	else if (has_start && has_end)
	{
		check_ends(PG_GETARG_TIMESTAMPTZ(ARG_START), PG_GETARG_TIMESTAMPTZ(ARG_END));
		call->task.has_own_times = true;
		call->task.own_sensor = example_of_times(
			&call->task.like, &survey,
			PG_ARGISNULL(ARG_SENSOR) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(ARG_SENSOR)),
			PG_GETARG_TIMESTAMPTZ(ARG_START), PG_GETARG_TIMESTAMPTZ(ARG_END));
	}
	else
		example_refuse(&survey, NULL,
		               has_start ? "example has a start but no end"
		               : has_end ? "example has an end but no start"
		                         : "no example is given");
	survey_end(&survey);
}

static void
put_window(void *arg, const text *sensor, table_window window)
{
	like_call *call = arg;
	const like_request *request = &call->task.like;

	query_put_sensor(&call->rows, sensor);
	cell_put_time(&call->rows, &call->query.source.axis, window.times.first);
	cell_put_time(&call->rows, &call->query.source.axis, window.times.last);
	call_put(&call->rows, Float8GetDatum(similar_distance(window.difference, request->length)));
	cell_put_rule(&call->rows,
	              (int64) (((uint64) window.times.last - (uint64) window.times.first) /
	                       (request->length - 1)),
	              request->tolerance);
}

static void
begin_sensor(point_sink *sink, Datum key)
{
	like_call *call = (like_call *) ((char *) sink - offsetof(like_call, feed));

	call->feed.search.is_own_sensor =
		call->task.has_own_times &&
		(call->task.own_sensor == NULL || ranges_name(call->task.own_sensor, key));
}

static void
search_here(like_call *call)
{
	table_query *query = &call->query;
	point_sink *sink = like_feed_begin(&call->feed, &call->task, &query->source.axis, query);

	sink->begin = begin_sensor;
	query_pass(query, query->sensors, query->times, sink);
	nearest_finish(&call->feed.list);
	similar_check_rows(call->feed.list.count);
	for (size_t i = 0; i < call->feed.list.count; i++)
	{
		text *sensor;
		table_window window = notes_window(&call->feed.notes, i, &sensor);

		put_window(call, sensor, window);
	}
}

SCOPED_FUNCTION(op_find_like, RETURNS_VALUE)
{
	like_call call = {.task.kind = TASK_LIKE};
	like_request *request = &call.task.like;
	double max_distance;

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(ARG_SOURCE))
		return (Datum) 0;
	call.task.wanted = similar_k_argument(fcinfo, ARG_K);
	max_distance = similar_distance_argument(fcinfo, ARG_MAX_DISTANCE);
	request->step = cell_interval_argument(fcinfo, ARG_STEP, "step");
	request->tolerance = cell_tolerance_argument(fcinfo, ARG_TOLERANCE);
	request->stretch = stretch_argument(fcinfo);
	query_begin(&call.query, fcinfo, ARG_SCOPE);
	make_example(&call, fcinfo);
	call.task.bound = similar_bound(max_distance, request->length);
	call.task.max_gap = call.query.max_gap;
	if (request->step > 0 && !sent_windows_run(&call.query, call.task, put_window, &call))
		search_here(&call);
	query_close(&call.query);
	return (Datum) 0;
}
