/* op_find_similar. The points go by only once, so a window's times are noted when it is offered. */
#include "postgres.h"

#include "functions/similar.h"
#include "tables/query/query.h"
#include "tables/query/window_feed.h"

typedef struct noted_window
{
	uint64 place;
	time_range times;
	text *sensor;
} noted_window;

typedef struct similar_call
{
	window_feed feed;
	table_query query;
	similar_search search;
	const chunk *points;

	noted_window *noted; /* by place */
	size_t count, capacity;
} similar_call;

static noted_window *
find_noted(const similar_call *call, uint64 key)
{
	size_t low = 0, high = call->count;

	while (high - low > 1)
		if (call->noted[(low + high) / 2].place <= NEAREST_PLACE(key))
			low = (low + high) / 2;
		else
			high = (low + high) / 2;
	return &call->noted[low];
}

/* Drops the notes on windows that nearer ones have displaced. */
static void
forget_displaced(similar_call *call)
{
	const nearest_list *list = &call->search.list;
	bool *live = HOST_NEW_ZERO(bool, call->count);
	size_t kept = 0;

	for (size_t i = 0; i < list->count + list->chain_count; host_tick(i++))
		live[find_noted(call, i < list->count ? list->keys[i] : list->chain[i - list->count]) -
		     call->noted] = true;
	for (size_t i = 0; i < call->count; host_tick(i++))
		if (live[i])
			call->noted[kept++] = call->noted[i];
		else
			host_free(call->noted[i].sensor);
	call->count = kept;
	pfree(live);
}

static void
note_window(void *arg, uint64 place)
{
	similar_call *call = arg;
	const nearest_list *list = &call->search.list;
	uint32 start = (uint32) (place - call->feed.place);
	text *sensor = query_sensor(&call->query);

	HOST_GROW(call->noted, call->count, call->capacity);
	call->noted[call->count++] =
		(noted_window){place,
	                   {chunk_time(call->points, start),
	                    chunk_time(call->points, start + call->search.example->length - 1)},
	                   sensor != NULL ? DatumGetTextPCopy(PointerGetDatum(sensor)) : NULL};
	if (call->count > 2 * (list->count + list->chain_count) + 1024)
		forget_displaced(call);
}

static void
scan_run(window_feed *feed, const code_run *run, const chunk *points)
{
	similar_call *call = (similar_call *) feed;

	call->points = points;
	similar_run(call->search.example, run, run->count, feed->place, &call->search.list);
}

SCOPED_FUNCTION(op_find_similar, RETURNS_VALUE)
{
	similar_call call = {0};
	nearest_list *list = &call.search.list;
	call_rows rows;

	call_rows_begin(&rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		return (Datum) 0;
	similar_search_begin(&call.search, fcinfo, 1, false);
	list->noted = note_window;
	list->arg = &call;
	query_begin(&call.query, fcinfo, 4);
	window_feed_begin(&call.feed, call.search.example->length, scan_run);
	query_run(&call.query, &call.feed.sink);
	similar_search_finish(&call.search);
	for (size_t i = 0; i < list->count; i++)
	{
		const noted_window *window = find_noted(&call, list->keys[i]);

		query_put_sensor(&rows, window->sensor);
		query_put_time(&rows, &call.query, window->times.first);
		query_put_time(&rows, &call.query, window->times.last);
		call_put(&rows, Float8GetDatum(similar_distance(NEAREST_DIFFERENCE(list->keys[i]),
		                                                call.search.example->length)));
		call_end_row(&rows);
	}
	return (Datum) 0;
}
