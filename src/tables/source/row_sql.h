/* The text and the parameters of a query on a source's rows. */
#ifndef OPST_ROW_SQL_H
#define OPST_ROW_SQL_H

#include "nodes/params.h"
#include "nodes/plannodes.h"
#include "tcop/dest.h"

#include "tables/source/ranges.h"
#include "tables/source/source.h"

/* The first time, the last, the sensor or sensors by column, and those of row_sql_is_sensor. */
#define ROW_SQL_PARAMETERS (2 + 2 * COMPOUND_MOST_COLUMNS)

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
	bool is_exact; /* if not, it may give the rows of other compound keys too */

	sensor_filter filter;
	bool is_tested[COMPOUND_MOST_COLUMNS];
} row_sql;

/* A column as a value of its base type. */
extern const char *row_sql_column(const source_column *column);

/* The key's columns, the time and the value, as row_receiver.h takes them. */
extern char *row_sql_columns(const source_table *source);

/* The key itself, unless it is a single column that is known by its text. */
extern const char *row_sql_key(const source_table *source);

/* For ONE_SENSOR, `sensors` has all those that will be bound. It is NULL for ANY_SENSOR. */
extern void row_sql_begin(row_sql *sql, const source_table *source, sensor_filter filter,
                          const range_set *sensors);

/* A condition that a row is of a sensor. It may be asked for once. */
extern char *row_sql_is_sensor(row_sql *sql, const source_table *source, Datum key);

/* SELECT `outputs` FROM the source, with a WHERE clause at its end. */
extern void row_sql_write(row_sql *sql, const source_table *source, const char *outputs,
                          time_range times);

/* The key is only for ONE_SENSOR. */
extern void row_sql_bind(row_sql *sql, const source_table *source, time_range times, Datum key);

/* Sensors that are arrays themselves cannot be listed in one. */
extern bool row_sql_can_list(const sensor_kind *kind);

/* Writes and binds a query on a scope. `sensors` is NULL for all, and may be widened to that. */
extern void row_sql_for_scope(row_sql *sql, const source_table *source, const char *outputs,
                              time_range times, const range_set *sensors);

/* The plan that it would have with its present parameters. */
extern PlannedStmt *row_sql_plan(row_sql *sql);

#endif
