/* They go through one sort, whether they were found here or sent by other servers. */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "tables/cells/cell_arguments.h"
#include "tables/cells/discovery_feed.h"
#include "tables/cells/findings.h"
#include "tables/query/progress.h"

/* The sort is by the first three. The score is negated, and the finding is in a bytea. */
enum
{
	SORTED_SCORE,
	SORTED_SENSOR,
	SORTED_NUMBER,
	SORTED_FINDING,
	SORTED_COLUMNS
};

typedef struct finding_sort
{
	table_query *query;
	Tuplesortstate *rows;
	TupleTableSlot *slot;
	int64 count;
	progress_report progress;
} finding_sort;

void
findings_read_rule(discovery_request *request, FunctionCallInfo fcinfo, int length, int step,
                   int tolerance)
{
	request->length = cell_interval_argument(fcinfo, length, "length");
	request->step = cell_interval_argument(fcinfo, step, "step");
	request->tolerance = cell_tolerance_argument(fcinfo, tolerance);
	if (request->length == 0)
		return;
	if (request->length <= Max(request->step, 1))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("length of %s makes only one cell, and a shape needs two",
		                       cell_interval_text(request->length)),
		                errhint("Give a length that is longer than the step.")));
	if (request->step > 0 && discovery_cells(request->length, request->step) > SIMILAR_MAX_POINTS)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		                errmsg("length makes %llu cells, but a window may have at most %d",
		                       (unsigned long long) discovery_cells(request->length, request->step),
		                       SIMILAR_MAX_POINTS),
		                errhint("Give a step of %s or more, or NULL to have it chosen.",
		                        cell_interval_text(step_for(
									0, discovery_cells(request->length, SIMILAR_MAX_POINTS))))));
}

static void
begin_sort(finding_sort *sort, const discovery_request *request)
{
	const sensor_kind *kind = &sort->query->source.sensors;
	const Oid types[SORTED_COLUMNS] = {FLOAT8OID, kind->type, INT8OID, BYTEAOID};
	TupleDesc columns = CreateTemplateTupleDesc(SORTED_COLUMNS);
	bool is_bounded = !request->is_recurring && request->wanted < PG_INT32_MAX / 2;

	for (int i = 0; i < SORTED_COLUMNS; i++)
		TupleDescInitEntry(columns, (AttrNumber) (i + 1), NULL, types[i], -1, 0);
	sort->slot = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
	sort->rows = tuplesort_begin_heap(
		columns, 3, (AttrNumber[]){SORTED_SCORE + 1, SORTED_SENSOR + 1, SORTED_NUMBER + 1},
		(Oid[]){Float8LessOperator, kind->less, Int8LessOperator},
		(Oid[]){InvalidOid, kind->collation, InvalidOid}, (bool[3]){false}, work_mem, NULL,
		is_bounded ? TUPLESORT_ALLOWBOUNDED : TUPLESORT_NONE);
	if (is_bounded)
		tuplesort_set_bound(sort->rows, (int64) request->wanted);
}

static void
sort_finding(finding_sort *sort, Datum key, const finding *row)
{
	text *bytes = cstring_to_text_with_len((const char *) row, sizeof(*row));
	Datum values[SORTED_COLUMNS] = {Float8GetDatum(-row->score), key, Int64GetDatum(sort->count++),
	                                PointerGetDatum(bytes)};

	memcpy(ExecClearTuple(sort->slot)->tts_values, values, sizeof(values));
	memset(sort->slot->tts_isnull, false, SORTED_COLUMNS * sizeof(bool));
	tuplesort_puttupleslot(sort->rows, ExecStoreVirtualTuple(sort->slot));
	pfree(bytes);
}

static void
sort_parcel(void *arg, Datum key, StringInfo parcel)
{
	for (finding row; parcel_next_finding(parcel, &row);)
		sort_finding(arg, key, &row);
}

static void
sort_own(discovery *search, const finding *row)
{
	finding_sort *sort = ((discovery_feed *) search)->arg;

	sort_finding(sort, sort->query->key, row);
}

static void
note_progress(void *search, uint64 compared)
{
	progress_report *report = &((finding_sort *) ((discovery_feed *) search)->arg)->progress;

	progress_step(report, report->done + compared);
}

static void
search_here(finding_sort *sort, const remote_task *task)
{
	table_query *query = sort->query;
	discovery_feed *feed = palloc(sizeof(discovery_feed));
	point_sink *sink = discovery_feed_begin(feed, task, &query->source.axis, query);

	feed->arg = sort;
	feed->search.found = sort_own;
	feed->search.progress = note_progress;
	progress_begin(&sort->progress, "search", &query->source, 0);
	discovery_feed_check(feed);
	progress_phase(&sort->progress, PHASE_COMPARING, 0);
	query_pass(query, query->sensors, query->times, sink);
	progress_end(&sort->progress);
	query_close(query);
}

void
findings_run(table_query *query, const discovery_request *request, finding_taker take, void *arg)
{
	remote_task task = {.kind = TASK_DISCOVERY, .max_gap = query->max_gap, .discovery = *request};
	finding_sort sort = {.query = query};

	begin_sort(&sort, request);
	if (!query_run_remotely(query, task, sort_parcel, &sort))
		search_here(&sort, &task);
	tuplesort_performsort(sort.rows);
	for (uint64 count = 0; (request->is_recurring || count < request->wanted) &&
	                       tuplesort_gettupleslot(sort.rows, true, false, sort.slot, NULL);
	     count++)
	{
		finding row;

		slot_getallattrs(sort.slot);
		memcpy(&row, VARDATA_ANY(DatumGetPointer(sort.slot->tts_values[SORTED_FINDING])),
		       sizeof(row));
		query_set_sensor(query, sort.slot->tts_values[SORTED_SENSOR]);
		if (!take(arg, &row))
			break;
	}
	tuplesort_end(sort.rows);
}
