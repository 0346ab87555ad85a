/*
 * op_mine. Each sensor's values are ranked as they arrive, and only the ranks and times are kept.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "functions/mining.h"
#include "index/am.h"
#include "tables/query/mine_parallel.h"
#include "tables/query/progress.h"
#include "tables/query/query.h"
#include "tables/query/time_shelf.h"

typedef struct mine_call
{
	point_sink sink;
	table_query query;
	call_rows rows;

	double *values; /* of the series that is being read */
	size_t count, capacity;

	text_packer packer;
	time_shelf times;
	text **sensors;
	size_t sensor_capacity;

	mine_team team;
	progress_report progress;
} mine_call;

static double *
room_for(mine_call *call, uint32 count)
{
	mining_check_length((uint64) call->packer.text.length + call->count + count + 1);
	HOST_GROW(call->values, call->count + count, call->capacity);
	call->count += count;
	return call->values + call->count - count;
}

static void
take_points(point_sink *sink, const chunk *points)
{
	mine_call *call = (mine_call *) sink;

	time_shelf_add(&call->times, call->packer.text.length + call->count, points);
	chunk_read_values(points, room_for(call, points->count));
}

static void
take_gap(point_sink *sink, TimestampTz time)
{
	*room_for((mine_call *) sink, 1) = NAN;
}

static void
end_series(point_sink *sink)
{
	mine_call *call = (mine_call *) sink;
	text_packer *packer = &call->packer;
	text *sensor;

	if (call->count == 0)
		return;
	sensor = query_sensor(&call->query);
	HOST_GROW(call->sensors, packer->series, call->sensor_capacity);
	call->sensors[packer->series] =
		sensor != NULL ? DatumGetTextPCopy(PointerGetDatum(sensor)) : NULL;
	rank_text_of_values(call->values, call->count, packer_room(packer, call->count));
	packer_add(packer, call->count);
	progress_step(&call->progress, packer->text.length - packer->series);
	call->count = 0;
}

static void
put_time(mine_call *call, uint32 position)
{
	int64 time;

	if (time_shelf_get(&call->times, position, &time))
		query_put_time(&call->rows, &call->query, time);
	else
		call_put_null(&call->rows);
}

static void
put_pattern(void *arg, const mined_pattern *found)
{
	mine_call *call = arg;
	void *pattern = mining_put_pattern(&call->rows, &call->packer.text, found);

	query_put_sensor(&call->rows, call->sensors[found->series_no]);
	put_time(call, found->start);
	put_time(call, found->start + found->length - 1);
	call_put(&call->rows, Int32GetDatum(found->series_count));
	call_end_row(&call->rows);
	host_free(pattern);
}

static void
note_progress(mining_crew *crew, uint32 done)
{
	progress_step(&((mine_call *) ((char *) crew - offsetof(mine_call, team.crew)))->progress,
	              done);
}

static void
mine_text(mine_call *call, mining_request *request)
{
	text_packer *packer = &call->packer;

	host_free(call->values);
	packer_end(packer);
	team_begin(&call->team, &packer->text);
	call->team.crew.progress = note_progress;
	request->crew = &call->team.crew;
	request->series_starts = packer->starts;
	request->series = packer->series;
	progress_phase(&call->progress, PHASE_SORTING, packer->text.length - packer->series);
	mining_report(&packer->text, request, put_pattern, call);
	team_end(&call->team);
}

static mining_kind
kind_named(text *given)
{
	static const char *const names[] = {
		[MINING_FREQUENT] = "frequent", [MINING_CLOSED] = "closed", [MINING_MAXIMAL] = "maximal"};
	char *name = text_to_cstring(given);

	for (size_t kind = 0; kind < lengthof(names); kind++)
		if (pg_strcasecmp(name, names[kind]) == 0)
			return (mining_kind) kind;
	ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
	                errmsg("unknown kind \"%.*s\"", NAMEDATALEN, name),
	                errhint("Use 'maximal', 'closed' or 'frequent'.")));
}

SCOPED_FUNCTION(op_mine, RETURNS_VALUE)
{
	mine_call call = {.sink = {take_points, take_gap, end_series}};
	mining_request request;

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
		return (Datum) 0;
	request = mining_request_of(fcinfo, kind_named(PG_GETARG_TEXT_PP(2)), 3);
	query_begin(&call.query, fcinfo, 5);
	call.query.takes_untimed = true;

	/* Moving the text to the workers' shared memory is slow, so a narrow one pays there too. */
	packer_begin(&call.packer, 0, Min(mining_most_wide(), team_most_alone()));
	progress_begin(&call.progress, "mining", &call.query.source, 0);
	query_run(&call.query, &call.sink);
	if (call.packer.series > 0)
		mine_text(&call, &request);
	progress_end(&call.progress);
	return (Datum) 0;
}
