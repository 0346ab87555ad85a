/* op_find_unusual: the windows that are least like the rest of their sensor. */
#include "postgres.h"

#include "functions/similar.h"
#include "tables/cells/cell_arguments.h"
#include "tables/cells/findings.h"

enum
{
	ARG_SOURCE,
	ARG_LENGTH,
	ARG_K,
	ARG_NEW_SINCE,
	ARG_STEP,
	ARG_TOLERANCE,
	ARG_SCOPE
};

typedef struct unusual_call
{
	table_query query;
	call_rows rows;
	uint64 count;
} unusual_call;

static bool
put_window(void *arg, const finding *row)
{
	unusual_call *call = arg;
	time_axis *axis = &call->query.source.axis;

	call_check_rows(++call->count, "Give a smaller k.");
	query_put_sensor(&call->rows, query_sensor(&call->query));
	cell_put_time(&call->rows, axis, row->start);
	cell_put_time(&call->rows, axis, row->last_start);
	call_put(&call->rows, Float8GetDatum(row->score));
	call_put(&call->rows, Float8GetDatum(row->distance));
	cell_put_time(&call->rows, axis, row->nearest);
	cell_put_rule(&call->rows, row->step, row->tolerance);
	return true;
}

SCOPED_FUNCTION(op_find_unusual, RETURNS_VALUE)
{
	discovery_request request = {.new_since = DISCOVERY_ALL_TIMES};
	unusual_call call = {0};

	call_rows_begin(&call.rows, fcinfo);
	if (PG_ARGISNULL(ARG_SOURCE))
		return (Datum) 0;
	findings_read_rule(&request, fcinfo, ARG_LENGTH, ARG_STEP, ARG_TOLERANCE);
	request.wanted = similar_k_argument(fcinfo, ARG_K);
	query_begin(&call.query, fcinfo, ARG_SCOPE);
	if (!PG_ARGISNULL(ARG_NEW_SINCE))
		request.new_since =
			Max(axis_clock_at(&call.query.source.axis, PG_GETARG_TIMESTAMPTZ(ARG_NEW_SINCE)),
		        DISCOVERY_ALL_TIMES + 1);
	findings_run(&call.query, &request, put_window, &call);
	return (Datum) 0;
}
