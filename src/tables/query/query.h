/* What the table functions share: their scope, and reading the series in it by the fastest way. */
#ifndef OPST_QUERY_H
#define OPST_QUERY_H

#include "functions/support/call.h"
#include "tables/query/reader.h"
#include "tables/remote/remote.h"
#include "tables/stored/followed.h"

/* The arguments that every table function ends with. The columns are in order of role. */
enum
{
	SCOPE_SENSORS,
	SCOPE_SINCE,
	SCOPE_UNTIL,
	SCOPE_MAX_GAP,
	SCOPE_COLUMNS,
	SCOPE_ARGUMENTS = SCOPE_COLUMNS + COLUMN_ROLES
};

typedef struct table_query
{
	source_table source;
	const followed *follow; /* NULL unless these columns are followed */
	time_range times;
	range_set *sensors;    /* NULL for all */
	calendar_gap *max_gap; /* or NULL */

	/* Set these before query_run, if they are wanted. */
	Datum pattern; /* only the surroundings of its matches under 'order' need be read */
	bool takes_untimed;
	bool is_read_again; /* there may be more than one pass */

	/* If it is set, only windows of reach + 1 points that meet these times are wanted. */
	bool has_margins;
	time_range meets;
	uint32 reach;

	/* If not 0, it may stop after so many rows. It sets this to 0 unless it has. */
	uint64 first_rows;

	bool notices_ties;             /* it is a user's own query */
	bool is_local;                 /* no other server can work on the rows */
	struct query_reading *reading; /* from the first pass until query_close */

	/* The sensor that is being read. */
	Datum key;
	text *sensor;
} table_query;

/* The columns that are named, or else followed, or else usual. *follow is NULL unless they are. */
extern source_choice query_choose_columns(Relation table, const char *const *given,
                                          Snapshot snapshot, const followed **follow);

/* The source is the first argument, and the scope's seven begin at `scope`. */
extern void query_begin(table_query *query, FunctionCallInfo fcinfo, int scope);

/* A query on the same columns with another scope, that may be read again. */
extern void query_begin_beside(table_query *query, const table_query *other, range_set *sensors,
                               time_range times);

/* Gives each sensor's series, in order of sensor, with the gaps of max_gap. Then it closes. */
extern void query_run(table_query *query, point_sink *sink);

/* The same for a part of the scope, with no gaps marked. Only the first pass reads any rows. */
extern void query_pass(table_query *query, const range_set *sensors, time_range times,
                       point_sink *sink);
extern void query_close(table_query *query);

/* Whether query_run_remotely would return false. */
extern bool query_is_local(table_query *query);

/* Adds the scope to a task, and does as remote_run. */
extern bool query_run_remotely(table_query *query, remote_task task, parcel_taker take, void *arg);

extern void query_set_sensor(table_query *query, Datum key);

/* The current sensor, or NULL if the table has none. It lasts until the next sensor. */
extern text *query_sensor(table_query *query);

static inline void
query_put_sensor(call_rows *rows, const text *sensor)
{
	if (sensor != NULL)
		call_put(rows, PointerGetDatum(sensor));
	else
		call_put_null(rows);
}

static inline void
query_put_time(call_rows *rows, table_query *query, int64 raw)
{
	call_put(rows, TimestampTzGetDatum(axis_result(&query->source.axis, raw)));
}

static inline void
query_put_window(call_rows *rows, table_query *query, const text *sensor, time_range times)
{
	query_put_sensor(rows, sensor);
	query_put_time(rows, query, times.first);
	query_put_time(rows, query, times.last);
}

#endif
