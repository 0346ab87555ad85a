/* op_find_similar: the windows of rows that are nearest to a pattern, here or on other servers. */
#include "postgres.h"

#include "tables/query/nearest_feed.h"
#include "tables/query/sent_windows.h"
#include "types/pattern.h"

typedef struct similar_call
{
	table_query query;
	similar_search search;
	call_rows rows;
} similar_call;

static void
put_window(void *arg, const text *sensor, table_window window)
{
	similar_call *call = arg;

	query_put_window(&call->rows, &call->query, sensor, window.times);
	call_put(&call->rows,
	         Float8GetDatum(similar_distance(window.difference, call->search.example->length)));
	call_end_row(&call->rows);
}

static void
search_here(similar_call *call)
{
	nearest_feed feed;

	query_run(&call->query, nearest_feed_begin(&feed, &call->search, &call->query));
	similar_search_finish(&call->search);
	for (size_t i = 0; i < call->search.list.count; i++)
	{
		text *sensor;
		table_window window = notes_window(&feed.notes, i, &sensor);

		put_window(call, sensor, window);
	}
}

SCOPED_FUNCTION(op_find_similar, RETURNS_VALUE)
{
	remote_task task = {.kind = TASK_NEAREST, .pattern = PG_GETARG_DATUM(1)};
	similar_call call = {0};

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || pattern_is_missing(fcinfo, 1, "example"))
		return (Datum) 0;
	similar_search_begin(&call.search, fcinfo, 1, false);
	query_begin(&call.query, fcinfo, 4);
	task.wanted = call.search.list.wanted;
	task.bound = call.search.list.bound;
	if (!sent_windows_run(&call.query, task, put_window, &call))
		search_here(&call);
	return (Datum) 0;
}
