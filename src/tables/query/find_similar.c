/* op_find_similar. */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "miscadmin.h"

#include "tables/query/nearest_feed.h"

/* Other servers send each sensor's nearest windows, which are then sorted by the first three. */
enum
{
	SENT_DIFFERENCE,
	SENT_SENSOR,
	SENT_NUMBER,
	SENT_FIRST,
	SENT_LAST,
	SENT_COLUMNS
};

typedef struct similar_call
{
	table_query query;
	similar_search search;
	call_rows rows;
	Tuplesortstate *sent; /* NULL until a parcel comes */
	TupleTableSlot *slot;
} similar_call;

static void
put_window(similar_call *call, const text *sensor, table_window window)
{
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
		table_window window = nearest_feed_window(&feed, i, &sensor);

		put_window(call, sensor, window);
	}
}

static void
begin_sort(similar_call *call)
{
	const sensor_kind *kind = &call->query.source.sensors;
	TupleDesc columns = CreateTemplateTupleDesc(SENT_COLUMNS);

	for (int i = 0; i < SENT_COLUMNS; i++)
		TupleDescInitEntry(columns, (AttrNumber) (i + 1), NULL,
		                   i == SENT_SENSOR ? kind->type : INT8OID, -1, 0);
	call->slot = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
	call->sent = tuplesort_begin_heap(
		columns, 3, (AttrNumber[]){SENT_DIFFERENCE + 1, SENT_SENSOR + 1, SENT_NUMBER + 1},
		(Oid[]){Int8LessOperator, kind->less, Int8LessOperator},
		(Oid[]){InvalidOid, kind->collation, InvalidOid}, (bool[3]){false}, work_mem, NULL,
		TUPLESORT_NONE);
}

static void
sort_parcel(void *arg, Datum key, StringInfo parcel)
{
	similar_call *call = arg;
	table_window window;

	if (call->sent == NULL)
		begin_sort(call);
	for (int64 number = 0; parcel_next_window(parcel, &window, true); number++)
	{
		Datum values[SENT_COLUMNS] = {Int64GetDatum(window.difference), key, Int64GetDatum(number),
		                              Int64GetDatum(window.times.first),
		                              Int64GetDatum(window.times.last)};

		memcpy(ExecClearTuple(call->slot)->tts_values, values, sizeof(values));
		memset(call->slot->tts_isnull, false, SENT_COLUMNS * sizeof(bool));
		tuplesort_puttupleslot(call->sent, ExecStoreVirtualTuple(call->slot));
	}
}

static void
put_sent(similar_call *call)
{
	const Datum *values = call->slot->tts_values;

	tuplesort_performsort(call->sent);
	for (uint64 count = 1; count <= call->search.list.wanted &&
	                       tuplesort_gettupleslot(call->sent, true, false, call->slot, NULL);
	     count++)
	{
		similar_check_rows(count);
		slot_getallattrs(call->slot);
		query_set_sensor(&call->query, values[SENT_SENSOR]);
		put_window(
			call, query_sensor(&call->query),
			(table_window){{DatumGetInt64(values[SENT_FIRST]), DatumGetInt64(values[SENT_LAST])},
		                   (uint32) DatumGetInt64(values[SENT_DIFFERENCE])});
	}
	tuplesort_end(call->sent);
}

SCOPED_FUNCTION(op_find_similar, RETURNS_VALUE)
{
	remote_task task = {.kind = TASK_NEAREST, .pattern = PG_GETARG_DATUM(1)};
	similar_call call = {0};

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		return (Datum) 0;
	similar_search_begin(&call.search, fcinfo, 1, false);
	query_begin(&call.query, fcinfo, 4);
	task.wanted = call.search.list.wanted;
	task.bound = call.search.list.bound;
	if (!query_run_remotely(&call.query, task, sort_parcel, &call))
		search_here(&call);
	else if (call.sent != NULL)
		put_sent(&call);
	return (Datum) 0;
}
