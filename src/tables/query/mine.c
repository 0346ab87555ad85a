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

/* Values, and times, that need more than this share of the memory go to a file. */
#define SPOOLED_SHARE 16

typedef struct mine_call
{
	point_sink sink;
	table_query query;
	call_rows rows;

	spool values; /* of the series that is being read */

	text_packer packer;
	time_shelf times;
	text **sensors;
	size_t sensor_capacity;

	mine_team team;
	progress_report progress;
} mine_call;

static size_t
values_read(const mine_call *call)
{
	return call->values.size / sizeof(double);
}

static void
add_values(mine_call *call, const double *values, uint32 count)
{
	uint64 length = (uint64) values_read(call) + count;

	/* The ranks will need this much, and a refusal should not wait for the rest of the rows. */
	mining_check_length(call->packer.text.length + length + 1);
	packer_room(&call->packer, length);
	spool_append(&call->values, values, count * sizeof(double));
}

static void
take_points(point_sink *sink, const chunk *points)
{
	mine_call *call = (mine_call *) sink;
	double values[BLOCK_POINTS];

	time_shelf_add(&call->times, call->packer.text.length + values_read(call), points);
	chunk_read_values(points, values);
	add_values(call, values, points->count);
}

static void
take_gap(point_sink *sink, TimestampTz time)
{
	add_values((mine_call *) sink, &(double){NAN}, 1);
}

static void
end_series(point_sink *sink)
{
	mine_call *call = (mine_call *) sink;
	text_packer *packer = &call->packer;
	uint32 count = values_read(call);
	text *sensor;

	if (count == 0)
		return;
	sensor = query_sensor(&call->query);
	HOST_GROW(call->sensors, packer->series, call->sensor_capacity);
	call->sensors[packer->series] =
		sensor != NULL ? DatumGetTextPCopy(PointerGetDatum(sensor)) : NULL;
	rank_text_of_values(&call->values, packer_room(packer, count));
	spool_clear(&call->values);
	packer_add(packer, count);
	progress_step(&call->progress, packer->text.length - packer->series);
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

	spool_release(&call->values);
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
	mine_call call = {.sink = {.points = take_points, .gap = take_gap, .end = end_series}};
	mining_request request;

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
		return (Datum) 0;
	request = mining_request_of(fcinfo, kind_named(PG_GETARG_TEXT_PP(2)), 3);
	query_begin(&call.query, fcinfo, 5);
	call.query.takes_untimed = true;

	/* Moving the text to the workers' shared memory is slow, so a narrow one pays there too. */
	packer_begin(&call.packer, 0, Min(mining_most_wide(), team_most_alone()));
	call.values.room = call.times.residues.room = host_room() / SPOOLED_SHARE;
	progress_begin(&call.progress, "mining", &call.query.source, 0);
	query_run(&call.query, &call.sink);
	if (call.packer.series > 0)
		mine_text(&call, &request);
	time_shelf_end(&call.times);
	progress_end(&call.progress);
	return (Datum) 0;
}
