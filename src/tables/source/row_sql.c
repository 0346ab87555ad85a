/* Names every operator with its schema, and leaves the values to parameters. */
#include "postgres.h"

#include "tcop/tcopprot.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "tables/source/row_sql.h"
#include "tables/source/sql.h"

const char *
row_sql_column(const source_column *column)
{
	const char *name = quote_identifier(column->name);

	return column->is_domain ? psprintf("%s::%s", name, sql_type(column->type)) : name;
}

/* A bound that `times` does not have is left out, so that it cannot mislead the planner. */
void
row_sql_write(row_sql *sql, const source_table *source, const char *outputs, time_range times,
              sensor_filter filter)
{
	const sensor_kind *kind = &source->sensors;
	const source_column *time = &source->columns[COLUMN_TIME];
	const source_column *sensor = &source->columns[COLUMN_SENSOR];
	StringInfoData text;

	initStringInfo(&text);
	appendStringInfo(&text, "SELECT %s FROM %s WHERE true", outputs, source->name);
	if (time->name != NULL && times.first != PG_INT64_MIN)
		appendStringInfo(&text, " AND %s OPERATOR(pg_catalog.>=) $1", row_sql_column(time));
	if (time->name != NULL && times.last != PG_INT64_MAX)
		appendStringInfo(&text, " AND %s OPERATOR(pg_catalog.<=) $2", row_sql_column(time));
	if (sensor->name != NULL && filter != ANY_SENSOR)
		appendStringInfo(&text, " AND %s%s %s %s", row_sql_column(sensor),
		                 kind->type != kind->column_type ? "::pg_catalog.text" : "",
		                 sql_operator(kind->equal), filter == ONE_SENSOR ? "$3" : "ANY ($3)");
	*sql = (row_sql){text.data,
	                 {axis_parameter_type(&source->axis), axis_parameter_type(&source->axis),
	                  filter == ANY_SENSOR   ? BOOLOID
	                  : filter == ONE_SENSOR ? kind->type
	                                         : get_array_type(kind->type)},
	                 makeParamList(ROW_SQL_PARAMETERS)};
}

void
row_sql_bind(row_sql *sql, const source_table *source, time_range times, Datum sensors)
{
	Datum values[ROW_SQL_PARAMETERS] = {axis_parameter(&source->axis, times.first),
	                                    axis_parameter(&source->axis, times.last), sensors};

	for (int i = 0; i < ROW_SQL_PARAMETERS; i++)
		sql->parameters->params[i] =
			(ParamExternData){values[i], false, PARAM_FLAG_CONST, sql->types[i]};
}

bool
row_sql_can_list(const sensor_kind *kind)
{
	return OidIsValid(get_array_type(kind->type));
}

Datum
row_sql_list(const range_set *sensors)
{
	Oid type = sensors->kind->type;
	ArrayBuildState *array = initArrayResult(type, CurrentMemoryContext, true);

	for (size_t i = 0; i < sensors->count; i = ranges_find(sensors, sensors->ranges[i].key, true))
		accumArrayResult(array, sensors->ranges[i].key, false, type, CurrentMemoryContext);
	return makeArrayResult(array, CurrentMemoryContext);
}

void
row_sql_for_scope(row_sql *sql, const source_table *source, const char *outputs, time_range times,
                  const range_set *sensors)
{
	sensor_filter filter = sensors == NULL                   ? ANY_SENSOR
	                       : sensors->count == 1             ? ONE_SENSOR
	                       : row_sql_can_list(sensors->kind) ? LISTED_SENSORS
	                                                         : ANY_SENSOR;

	row_sql_write(sql, source, outputs, times, filter);
	row_sql_bind(sql, source, times,
	             filter == ANY_SENSOR   ? BoolGetDatum(false)
	             : filter == ONE_SENSOR ? sensors->ranges[0].key
	                                    : row_sql_list(sensors));
}

PlannedStmt *
row_sql_plan(row_sql *sql)
{
	List *parsed = pg_analyze_and_rewrite_fixedparams(
		linitial(pg_parse_query(sql->text)), sql->text, sql->types, ROW_SQL_PARAMETERS, NULL);

	return pg_plan_query(linitial(parsed), sql->text, 0, sql->parameters);
}
