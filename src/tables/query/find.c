/* op_find. */
#include "postgres.h"

#include "functions/prepared.h"
#include "tables/query/match_feed.h"
#include "tables/query/query.h"

typedef struct find_call
{
	table_query query;
	call_rows rows;
} find_call;

static void
put_match(void *arg, time_range times)
{
	find_call *call = arg;

	query_put_window(&call->rows, &call->query, query_sensor(&call->query), times);
	call_end_row(&call->rows);
}

static void
put_parcel(void *arg, Datum key, StringInfo parcel)
{
	find_call *call = arg;

	query_set_sensor(&call->query, key);
	for (table_window window; parcel_next_window(parcel, &window, false);)
		put_match(call, window.times);
}

SCOPED_FUNCTION(op_find, RETURNS_VALUE)
{
	remote_task task = {.kind = TASK_MATCHES, .pattern = PG_GETARG_DATUM(1)};
	const match_pattern *pattern;
	match_feed feed;
	find_call call;

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
		return (Datum) 0;
	task.relation = call_relation(PG_GETARG_DATUM(2));
	pattern = prepared_pattern(fcinfo, 1, task.relation, PG_UINT32_MAX);
	query_begin(&call.query, fcinfo, 3);
	if (task.relation == MATCH_ORDER)
		call.query.pattern = task.pattern;
	if (!query_run_remotely(&call.query, task, put_parcel, &call))
		query_run(&call.query, match_feed_begin(&feed, pattern, put_match, &call));
	return (Datum) 0;
}
