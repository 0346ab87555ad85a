/*
 * The search gets the whole memory limit to plan with, so that its steps do not vary with the
 * table.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "server/settings.h"
#include "tables/cells/cell_arguments.h"
#include "tables/cells/discovery_feed.h"

static void
refuse_cells(discovery *search, uint64 cells, int64 step)
{
	table_query *query = ((discovery_feed *) search)->query;
	text *sensor = query != NULL ? query_sensor(query) : NULL;
	int64 length = search->request.length;

	ereport(
		ERROR,
		(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
	     errmsg("%s has %llu cells, which is more than opst.memory_limit has room for",
	            sensor != NULL ? psprintf("sensor \"%s\"", text_to_cstring(sensor)) : "the series",
	            (unsigned long long) cells),
	     errhint("Give a step of %s or more%s, or ask for less time with since and until.",
	             cell_interval_text(step),
	             length > 0 && length <= step ? " and a longer length" : "")));
}

point_sink *
discovery_feed_begin(discovery_feed *feed, const remote_task *task, time_axis *axis,
                     table_query *query)
{
	discovery *search = &feed->search;

	search->request = task->discovery;
	search->memory = (size_t) settings_memory_limit * 1024;
	search->progress = NULL;
	search->refuse = refuse_cells;
	feed->query = query;
	return cell_feed_begin(
		&feed->points, axis, task->max_gap,
		discovery_begin(search, task->discovery.is_recurring ? recurring_search : unusual_search));
}

typedef struct cell_counter
{
	row_sink sink;
	discovery *search;
	cell_board board;
	row_sink *cutter; /* NULL between sensors */
	time_range times;
} cell_counter;

static void
count_rows(row_sink *sink, const int64 *times, const double *values, uint32 count)
{
	cell_counter *counter = (cell_counter *) sink;
	const discovery_request *request = &counter->search->request;

	if (counter->cutter == NULL)
	{
		counter->cutter = discovery_begin_board(
			counter->search, &counter->board, request->step,
			request->length > 0 ? discovery_cells(request->length, request->step)
								: DISCOVERY_LONGEST_TRIED,
			0);
		counter->times.first = times[0];
	}
	counter->times.last = times[count - 1];
	counter->cutter->rows(counter->cutter, times, values, count);
}

static void
count_silence(row_sink *sink, int64 until)
{
	row_sink *cutter = ((cell_counter *) sink)->cutter;

	cutter->silence(cutter, until);
}

static void
check_count(row_sink *sink)
{
	cell_counter *counter = (cell_counter *) sink;
	discovery *search = counter->search;

	if (counter->cutter == NULL)
		return;
	counter->cutter->end(counter->cutter);
	counter->cutter = NULL;
	if (counter->times.last >= search->request.new_since &&
	    counter->board.count > discovery_most_cells(search, counter->board.length))
		discovery_refuse(search, counter->board.count, counter->times.first, counter->times.last);
}

void
discovery_feed_check(discovery_feed *feed)
{
	cell_counter counter = {.sink = {count_rows, count_silence, check_count, false},
	                        .search = &feed->search};
	table_query *query = feed->query;
	cell_feed points;

	if (feed->search.request.step == 0 || !source_has_sensor(&query->source) ||
	    (query->sensors != NULL && query->sensors->count <= 1))
		return;
	query->is_read_again = true;
	query_pass(query, query->sensors, query->times,
	           cell_feed_begin(&points, &query->source.axis, query->max_gap, &counter.sink));
}
