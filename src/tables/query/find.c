/* op_find. */
#include "postgres.h"

#include "functions/prepared.h"
#include "tables/query/query.h"
#include "tables/query/window_feed.h"

typedef struct find_call
{
	window_feed feed;
	table_query query;
	call_rows rows;
	const match_pattern *pattern;
	const chunk *points;
} find_call;

static void
put_match(void *arg, uint32 start)
{
	find_call *call = arg;

	query_put_sensor(&call->rows, query_sensor(&call->query));
	query_put_time(&call->rows, &call->query, chunk_time(call->points, start));
	query_put_time(&call->rows, &call->query,
	               chunk_time(call->points, start + call->pattern->length - 1));
	call_end_row(&call->rows);
}

static void
scan_run(window_feed *feed, const code_run *run, const chunk *points)
{
	find_call *call = (find_call *) feed;

	call->points = points;
	match_run(call->pattern, run, run->count, 0, &(match_sink){.found = put_match, .arg = call});
}

SCOPED_FUNCTION(op_find, RETURNS_VALUE)
{
	find_call call;

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
		return (Datum) 0;
	call.pattern = prepared_pattern(fcinfo, 1, call_relation(PG_GETARG_DATUM(2)), PG_UINT32_MAX);
	query_begin(&call.query, fcinfo, 3);
	if (call.pattern->relation == MATCH_ORDER)
		call.query.pattern = PG_GETARG_DATUM(1);
	window_feed_begin(&call.feed, call.pattern->length, scan_run);
	query_run(&call.query, &call.feed.sink);
	return (Datum) 0;
}
