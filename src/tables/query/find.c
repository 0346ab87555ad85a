/* op_find: the matches of a pattern, by sensor and then by time. */
#include "postgres.h"

#include "functions/support/prepared.h"
#include "tables/query/match_feed.h"
#include "tables/query/narrowing.h"
#include "types/pattern.h"

/* Under a LIMIT, the first rows are tried first, and then ever more of them. */
#define FIRST_ROWS 1024
#define ROWS_GROWTH 16

typedef struct find_call
{
	table_query query;
	call_rows rows;
	match_feed feed;
	uint64 count, limit;
} find_call;

static void
put_match(void *arg, time_range times)
{
	find_call *call = arg;

	if (call->count == call->limit ||
	    (call->query.has_margins && !time_meets(times, call->query.meets)))
		return;
	query_put_window(&call->rows, &call->query, query_sensor(&call->query), times);
	call_end_row(&call->rows);
	call->feed.windows.sink.is_full = ++call->count == call->limit;
}

static void
put_parcel(void *arg, Datum key, StringInfo parcel)
{
	find_call *call = arg;

	query_set_sensor(&call->query, key);
	for (table_window window; parcel_next_window(parcel, &window, false);)
		put_match(call, window.times);
}

static void
search_here(find_call *call, const match_pattern *pattern)
{
	table_query *query = &call->query;

	if (call->limit < PG_UINT32_MAX)
		query->first_rows = FIRST_ROWS + call->limit + pattern->length;
	for (;;)
	{
		query_run(query, match_feed_begin(&call->feed, pattern, put_match, call));
		if (query->first_rows == 0 || call->count == call->limit)
			return;
		tuplestore_clear(call->rows.result->setResult);
		call->count = 0;
		query->first_rows *= ROWS_GROWTH;
	}
}

SCOPED_FUNCTION(op_find, RETURNS_VALUE)
{
	remote_task task = {.kind = TASK_MATCHES, .pattern = PG_GETARG_DATUM(1)};
	narrowing narrow = narrowing_of_call(fcinfo);
	find_call call = {.limit = narrow.limit};
	const match_pattern *pattern;

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || pattern_is_missing(fcinfo, 1, "pattern") || PG_ARGISNULL(2))
		return (Datum) 0;
	task.relation = call_relation(PG_GETARG_DATUM(2));
	pattern = prepared_pattern(fcinfo, 1, task.relation, PG_UINT32_MAX);
	query_begin(&call.query, fcinfo, 3);
	narrowing_apply(&narrow, &call.query, pattern->length - 1);
	if (task.relation == MATCH_ORDER)
		call.query.pattern = task.pattern;
	if (!query_run_remotely(&call.query, task, put_parcel, &call))
		search_here(&call, pattern);
	return (Datum) 0;
}
