/* The text and the parameters of a query on a source's rows. */
#ifndef OPST_ROW_SQL_H
#define OPST_ROW_SQL_H

#include "nodes/params.h"
#include "nodes/plannodes.h"
#include "tcop/dest.h"

#include "tables/source/ranges.h"
#include "tables/source/source.h"

/* The first time, the last, and the sensor or sensors. */
#define ROW_SQL_PARAMETERS 3

typedef enum sensor_filter
{
	ANY_SENSOR,
	ONE_SENSOR,
	LISTED_SENSORS
} sensor_filter;

typedef struct row_sql
{
	char *text;
	Oid types[ROW_SQL_PARAMETERS];
	ParamListInfo parameters;
} row_sql;

/* A column as a value of its base type. */
extern const char *row_sql_column(const source_column *column);

/* SELECT `outputs` FROM the source, with a WHERE clause at its end. */
extern void row_sql_write(row_sql *sql, const source_table *source, const char *outputs,
                          time_range times, sensor_filter filter);

extern void row_sql_bind(row_sql *sql, const source_table *source, time_range times, Datum sensors);

/* The parameter for LISTED_SENSORS. Sensors that are arrays themselves cannot be listed in one. */
extern bool row_sql_can_list(const sensor_kind *kind);
extern Datum row_sql_list(const range_set *sensors);

/* Writes and binds a query on a scope. `sensors` is NULL for all, and may be widened to that. */
extern void row_sql_for_scope(row_sql *sql, const source_table *source, const char *outputs,
                              time_range times, const range_set *sensors);

/* The plan that it would have with its present parameters. */
extern PlannedStmt *row_sql_plan(row_sql *sql);

#endif
