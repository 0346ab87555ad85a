/* The windows of all the parcels go through one sort, which spills to disk if they are many. */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "miscadmin.h"

#include "functions/similar.h"
#include "tables/query/sent_windows.h"

/* The columns of the sort, which is by the first three. A window's number is within its parcel. */
enum
{
	SENT_DIFFERENCE,
	SENT_SENSOR,
	SENT_NUMBER,
	SENT_FIRST,
	SENT_LAST,
	SENT_COLUMNS
};

typedef struct window_sort
{
	table_query *query;
	Tuplesortstate *rows; /* NULL until a parcel comes */
	TupleTableSlot *slot;
} window_sort;

static void
begin_sort(window_sort *sort)
{
	const sensor_kind *kind = &sort->query->source.sensors;
	TupleDesc columns = CreateTemplateTupleDesc(SENT_COLUMNS);

	for (int i = 0; i < SENT_COLUMNS; i++)
		TupleDescInitEntry(columns, (AttrNumber) (i + 1), NULL,
		                   i == SENT_SENSOR ? kind->type : INT8OID, -1, 0);
	sort->slot = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
	sort->rows = tuplesort_begin_heap(
		columns, 3, (AttrNumber[]){SENT_DIFFERENCE + 1, SENT_SENSOR + 1, SENT_NUMBER + 1},
		(Oid[]){Int8LessOperator, kind->less, Int8LessOperator},
		(Oid[]){InvalidOid, kind->collation, InvalidOid}, (bool[3]){false}, work_mem, NULL,
		TUPLESORT_NONE);
}

static void
sort_parcel(void *arg, Datum key, StringInfo parcel)
{
	window_sort *sort = arg;
	table_window window;

	if (sort->rows == NULL)
		begin_sort(sort);
	for (int64 number = 0; parcel_next_window(parcel, &window, true); number++)
	{
		Datum values[SENT_COLUMNS] = {Int64GetDatum(window.difference), key, Int64GetDatum(number),
		                              Int64GetDatum(window.times.first),
		                              Int64GetDatum(window.times.last)};

		memcpy(ExecClearTuple(sort->slot)->tts_values, values, sizeof(values));
		memset(sort->slot->tts_isnull, false, SENT_COLUMNS * sizeof(bool));
		tuplesort_puttupleslot(sort->rows, ExecStoreVirtualTuple(sort->slot));
	}
}

bool
sent_windows_run(table_query *query, remote_task task, window_taker take, void *arg)
{
	window_sort sort = {.query = query};

	if (!query_run_remotely(query, task, sort_parcel, &sort))
		return false;
	if (sort.rows == NULL)
		return true;
	tuplesort_performsort(sort.rows);
	for (uint64 count = 1;
	     count <= task.wanted && tuplesort_gettupleslot(sort.rows, true, false, sort.slot, NULL);
	     count++)
	{
		const Datum *values = sort.slot->tts_values;

		similar_check_rows(count);
		slot_getallattrs(sort.slot);
		query_set_sensor(query, values[SENT_SENSOR]);
		take(arg, query_sensor(query),
		     (table_window){{DatumGetInt64(values[SENT_FIRST]), DatumGetInt64(values[SENT_LAST])},
		                    (uint32) DatumGetInt64(values[SENT_DIFFERENCE])});
	}
	tuplesort_end(sort.rows);
	return true;
}
