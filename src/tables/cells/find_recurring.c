/* op_find_recurring: the shapes of one length that come again and again, with their occurrences. */
#include "postgres.h"

#include <math.h>

#include "functions/similar.h"
#include "tables/cells/cell_arguments.h"
#include "tables/cells/findings.h"

enum
{
	ARG_SOURCE,
	ARG_LENGTH,
	ARG_MIN_SUPPORT,
	ARG_K,
	ARG_MAX_DISTANCE,
	ARG_STEP,
	ARG_TOLERANCE,
	ARG_SCOPE
};

typedef struct recurring_call
{
	table_query query;
	call_rows rows;
	uint64 wanted, shapes, count;
	int64 support;
} recurring_call;

static bool
put_occurrence(void *arg, const finding *row)
{
	recurring_call *call = arg;
	time_axis *axis = &call->query.source.axis;

	if (row->support > 0 && call->shapes++ == call->wanted)
		return false;
	call->support = row->support > 0 ? row->support : call->support;
	call_check_rows(++call->count, "Give a smaller k or max_distance.");
	call_put(&call->rows, Int32GetDatum((int32) call->shapes));
	call_put(&call->rows, Int64GetDatum(call->support));
	query_put_sensor(&call->rows, query_sensor(&call->query));
	cell_put_time(&call->rows, axis, row->start);
	cell_put_time(&call->rows, axis, row->last_start);
	call_put(&call->rows, Float8GetDatum(row->distance));
	cell_put_rule(&call->rows, row->step, row->tolerance);
	return true;
}

SCOPED_FUNCTION(op_find_recurring, RETURNS_VALUE)
{
	discovery_request request = {.is_recurring = true, .new_since = DISCOVERY_ALL_TIMES};
	recurring_call call = {0};

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(ARG_SOURCE))
		return (Datum) 0;
	if (PG_ARGISNULL(ARG_LENGTH))
		ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("length is NULL"),
		                errhint("Give about how long the shapes last, as in '1 day'.")));
	findings_read_rule(&request, fcinfo, ARG_LENGTH, ARG_STEP, ARG_TOLERANCE);
	request.min_support =
		call_at_least(PG_ARGISNULL(ARG_MIN_SUPPORT) ? 2 : PG_GETARG_INT64(ARG_MIN_SUPPORT), 2,
	                  "min_support", "A shape recurs if it occurs twice or more.");
	request.wanted = call.wanted =
		call_at_least(PG_ARGISNULL(ARG_K) ? PG_INT64_MAX : PG_GETARG_INT64(ARG_K), 1, "k",
	                  "Give the number of shapes that you want, or NULL for all.");
	request.max_distance =
		PG_ARGISNULL(ARG_MAX_DISTANCE) ? NAN : similar_distance_argument(fcinfo, ARG_MAX_DISTANCE);
	query_begin(&call.query, fcinfo, ARG_SCOPE);
	findings_run(&call.query, &request, put_occurrence, &call);
	return (Datum) 0;
}
