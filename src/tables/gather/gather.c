/*
 * opst_gather, the aggregate that the table functions send to where the rows are. It packs a
 * sensor's rows as they come, in any order, and makes that sensor's parcel.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "nodes/nodeFuncs.h"

#include "tables/cells/discovery_feed.h"
#include "tables/cells/like_feed.h"
#include "tables/cells/survey.h"
#include "tables/query/gap_marker.h"
#include "tables/query/match_feed.h"
#include "tables/query/nearest_feed.h"
#include "types/pattern.h"

/* Many sensors are gathered at once, so their packs are short. SSPACE tells the planner. */
#define PACK_POINTS 1024

/* What all the groups of one aggregate share. */
typedef struct gather_job
{
	row_hooks hooks;
	remote_task task;
	source_table source;
	row_receiver receiver;
	match_pattern pattern;
	similar_example *example;
} gather_job;

typedef struct gathered
{
	gather_job *job;
	bool is_own; /* it is the sensor of the example */
	StringInfoData parcel;
	timed_point *points; /* that are not in the parcel yet */
	uint32 count, capacity;
} gathered;

static void
pack_points(gathered *sensor)
{
	if (sensor->count > 0)
		parcel_add_points(&sensor->parcel, sensor->points, sensor->count);
	sensor->count = 0;
}

static void
add_point(void *arg, Datum key, int64 time, double value)
{
	gathered *sensor = arg;

	if (unlikely(sensor->count == sensor->capacity))
	{
		MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(sensor));

		if (sensor->count == PACK_POINTS)
			pack_points(sensor);
		else
		{
			sensor->capacity = Max(2 * sensor->capacity, 16);
			host_expect(sensor->capacity * sizeof(timed_point));
			sensor->points = host_resize(sensor->points, sensor->capacity * sizeof(timed_point));
		}
		MemoryContextSwitchTo(caller);
	}
	sensor->points[sensor->count++] = (timed_point){time, value};
}

static void
add_untimed(row_hooks *hooks, Datum key, Datum series)
{
	gathered *sensor = ((gather_job *) hooks)->receiver.points.arg;

	MemoryContextSwitchTo(GetMemoryChunkContext(sensor));
	parcel_add_untimed(&sensor->parcel, series);
}

static gather_job *
make_job(FunctionCallInfo fcinfo)
{
	List *arguments = AggGetAggref(fcinfo) != NULL ? AggGetAggref(fcinfo)->args : NIL;
	const Expr *task = arguments != NIL ? llast_node(TargetEntry, arguments)->expr : NULL;
	gather_job *job = palloc0(sizeof(gather_job));
	Oid types[COLUMN_ROLES];

	if (task == NULL || !IsA(task, Const) || PG_ARGISNULL(1 + COLUMN_ROLES))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		                errmsg("opst_gather must be given a constant task"),
		                errhint("It is only for the table functions to call.")));
	for (int role = 0; role < COLUMN_ROLES; role++)
		types[role] = exprType((Node *) list_nth_node(TargetEntry, arguments, role)->expr);
	task_read(&job->task, &job->source, PG_GETARG_BYTEA_P_COPY(1 + COLUMN_ROLES), types);
	if (job->task.kind == TASK_ALL_POINTS)
		job->hooks.untimed = add_untimed;
	else if (job->task.kind == TASK_MATCHES)
		pattern_prepare(&job->pattern, job->task.pattern, job->task.relation);
	else if (job->task.kind == TASK_NEAREST)
		job->example = similar_example_of(job->task.pattern);
	row_receiver_begin(&job->receiver, &job->source, (point_taker){add_point, NULL}, &job->hooks);
	job->receiver.wanted = job->task.times;
	return job;
}

static gathered *
begin_sensor(FunctionCallInfo fcinfo)
{
	MemoryContext group, caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
	gathered *sensor;

	if (fcinfo->flinfo->fn_extra == NULL)
		fcinfo->flinfo->fn_extra = make_job(fcinfo);
	AggCheckCallContext(fcinfo, &group);
	MemoryContextSwitchTo(group);
	sensor = palloc0(sizeof(gathered));
	sensor->job = fcinfo->flinfo->fn_extra;
	sensor->is_own = !PG_ARGISNULL(1) && DatumGetBool(PG_GETARG_DATUM(1));
	pq_begintypsend(&sensor->parcel);
	MemoryContextSwitchTo(caller);
	return sensor;
}

OPST_FUNCTION(opst_gather_step);
Datum
opst_gather_step(PG_FUNCTION_ARGS)
{
	gathered *sensor = PG_ARGISNULL(0) ? begin_sensor(fcinfo) : (gathered *) PG_GETARG_POINTER(0);
	Datum values[COLUMN_ROLES];
	bool nulls[COLUMN_ROLES];
	int count = 0;

	for (int role = 0; role < COLUMN_ROLES; role++)
		if (sensor->job->source.columns[role].name != NULL)
		{
			values[count] = PG_GETARG_DATUM(1 + role);
			nulls[count++] = PG_ARGISNULL(1 + role);
		}
	sensor->job->receiver.points.arg = sensor;
	row_receiver_take(&sensor->job->receiver, values, nulls);
	PG_RETURN_POINTER(sensor);
}

static void
send_in_order(gather_job *job, const bytea *points, point_sink *sink)
{
	StringInfoData parcel = parcel_open(points);
	Datum key = BoolGetDatum(false);
	sensor_kind one;
	gap_marker marker;
	row_merge *merge;
	row_sort sort;

	if (job->task.max_gap != NULL && sink->gap != NULL)
		sink = gap_marker_begin(&marker, job->task.max_gap, &job->source.axis, sink);
	sensor_kind_begin(&one, InvalidOid, InvalidOid);
	row_sort_begin(&sort, &one, false);
	parcel_read_points(&parcel, key, &sort, &job->hooks);
	row_sort_finish(&sort);
	merge = row_merge_begin(&sort);
	if (row_merge_next_sensor(merge, &key))
		row_merge_send(merge, ALL_TIME, sink);
	sink->end(sink);
	row_merge_end(merge);
}

static void
add_match(void *found, time_range times)
{
	parcel_add_window(found, (table_window){.times = times}, false);
}

static void
add_windows(const window_notes *notes, StringInfo found)
{
	text *no_sensor;

	for (size_t i = 0; i < notes->list->count; host_tick(i++))
		parcel_add_window(found, notes_window(notes, i, &no_sensor), true);
}

static void
find_nearest(gather_job *job, const bytea *points, StringInfo found)
{
	similar_search search;
	nearest_feed feed;

	similar_search_for(&search, job->example, job->task.wanted, job->task.bound, false);
	send_in_order(job, points, nearest_feed_begin(&feed, &search, NULL));
	similar_search_finish(&search);
	add_windows(&feed.notes, found);
}

static void
find_like(const gathered *sensor, const bytea *points, StringInfo found)
{
	gather_job *job = sensor->job;
	like_feed feed;
	point_sink *sink = like_feed_begin(&feed, &job->task, &job->source.axis, NULL);

	feed.search.is_own_sensor = sensor->is_own;
	send_in_order(job, points, sink);
	nearest_finish(&feed.list);
	add_windows(&feed.notes, found);
}

static void
find_spacing(gather_job *job, const bytea *points, StringInfo found)
{
	spacing_sink sink;
	cell_feed feed;

	send_in_order(job, points,
	              cell_feed_begin(&feed, &job->source.axis, NULL, survey_spacing_sink(&sink)));
	if (sink.count > 0)
		add_match(found, (time_range){sink.spacings[0], 0});
}

static void
add_finding(discovery *search, const finding *row)
{
	parcel_add_finding(((discovery_feed *) search)->arg, row);
}

static void
discover(gather_job *job, const bytea *points, StringInfo found)
{
	discovery_feed *feed = palloc(sizeof(discovery_feed));
	point_sink *sink = discovery_feed_begin(feed, &job->task, &job->source.axis, NULL);

	feed->arg = found;
	feed->search.found = add_finding;
	send_in_order(job, points, sink);
}

SCOPED_FUNCTION(opst_gather_final, RETURNS_VARLENA)
{
	gathered *sensor = (gathered *) PG_GETARG_POINTER(0);
	gather_job *job = sensor->job;
	StringInfoData found;
	match_feed feed;
	bytea *result;

	pack_points(sensor);
	result = pq_endtypsend(&sensor->parcel);
	if (job->task.kind >= TASK_MATCHES)
	{
		pq_begintypsend(&found);
		if (job->task.kind == TASK_MATCHES)
			send_in_order(job, result, match_feed_begin(&feed, &job->pattern, add_match, &found));
		else if (job->task.kind == TASK_NEAREST)
			find_nearest(job, result, &found);
		else if (job->task.kind == TASK_LIKE)
			find_like(sensor, result, &found);
		else if (job->task.kind == TASK_DISCOVERY)
			discover(job, result, &found);
		else
			find_spacing(job, result, &found);
		result = pq_endtypsend(&found);
	}
	if (VARSIZE(result) == VARHDRSZ)
		PG_RETURN_NULL();
	PG_RETURN_BYTEA_P(result);
}
