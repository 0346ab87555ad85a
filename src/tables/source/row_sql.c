/* Names every operator with its schema, and leaves the values to parameters. */
#include "postgres.h"

#include "miscadmin.h"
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

static char *
key_columns(const source_table *source, const char *ending)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = 0; i < source_sensor_columns(source); i++)
		appendStringInfo(&list, "%s%s", row_sql_column(source_sensor_column(source, i)),
		                 i + 1 < source_sensor_columns(source) ? ", " : ending);
	return list.data;
}

char *
row_sql_columns(const source_table *source)
{
	return psprintf("%s%s%s%s", key_columns(source, ", "),
	                source->holds_series ? "" : row_sql_column(&source->columns[COLUMN_TIME]),
	                source->holds_series ? "" : ", ",
	                row_sql_column(&source->columns[COLUMN_VALUE]));
}

const char *
row_sql_key(const source_table *source)
{
	if (source->sensors.compound != NULL)
		return psprintf("ROW(%s)::pg_catalog.text COLLATE pg_catalog.\"C\"",
		                key_columns(source, ""));
	return source_has_sensor(source) ? key_columns(source, "") : "false";
}

static const sensor_kind *
kind_of(const source_table *source, int column)
{
	return source->sensors.compound != NULL ? &source->sensors.compound->kinds[column]
	                                        : &source->sensors;
}

static void
split_key(const source_table *source, Datum key, Datum *values, bool *nulls)
{
	values[0] = key;
	nulls[0] = false;
	if (source->sensors.compound != NULL)
		compound_values(source->sensors.compound, TextDatumGetCString(key), values, nulls);
}

/* Returns its number. */
static int
add_parameter(row_sql *sql, Oid type, Datum value)
{
	int at = sql->parameters->numParams++;

	sql->types[at] = type;
	sql->parameters->params[at] = (ParamExternData){value, false, PARAM_FLAG_CONST, type};
	return at + 1;
}

/* Lists each column's values, and leaves a column untested if one of them is NULL. */
static void
list_values(row_sql *sql, const source_table *source, const range_set *sensors,
            ArrayBuildState **lists)
{
	for (size_t at = 0; at < sensors->count;
	     at = ranges_find(sensors, sensors->ranges[at].key, true))
	{
		Datum values[COMPOUND_MOST_COLUMNS];
		bool nulls[COMPOUND_MOST_COLUMNS];

		CHECK_FOR_INTERRUPTS();
		split_key(source, sensors->ranges[at].key, values, nulls);
		for (int i = 0; i < source_sensor_columns(source); i++)
			if ((sql->is_tested[i] &= !nulls[i]) && lists[i] != NULL)
				accumArrayResult(lists[i], values[i], false, kind_of(source, i)->type,
				                 CurrentMemoryContext);
	}
}

void
row_sql_begin(row_sql *sql, const source_table *source, sensor_filter filter,
              const range_set *sensors)
{
	ArrayBuildState *lists[COMPOUND_MOST_COLUMNS] = {0};
	int columns = filter != ANY_SENSOR ? source_sensor_columns(source) : 0;
	bool is_compound = source->sensors.compound != NULL && columns > 0;

	*sql = (row_sql){.parameters = makeParamList(ROW_SQL_PARAMETERS),
	                 .is_exact = !is_compound || filter == ONE_SENSOR,
	                 .filter = filter};
	sql->parameters->numParams = 0;
	add_parameter(sql, axis_parameter_type(&source->axis), 0);
	add_parameter(sql, axis_parameter_type(&source->axis), 0);
	for (int i = 0; i < columns; i++)
	{
		const sensor_kind *kind = kind_of(source, i);

		sql->is_tested[i] =
			!is_compound || (kind->type == kind->column_type && row_sql_can_list(kind));
		if (filter == LISTED_SENSORS && sql->is_tested[i])
			lists[i] = initArrayResult(kind->type, CurrentMemoryContext, true);
	}
	if (columns > 0 && (is_compound || filter == LISTED_SENSORS))
		list_values(sql, source, sensors, lists);
	for (int i = 0; i < columns; i++)
	{
		const sensor_kind *kind = kind_of(source, i);

		sql->is_exact &= sql->is_tested[i] && !(is_compound && kind->has_spellings);
		if (!sql->is_tested[i])
			add_parameter(sql, BOOLOID, BoolGetDatum(false));
		else if (lists[i] != NULL)
			add_parameter(sql, get_array_type(kind->type),
			              makeArrayResult(lists[i], CurrentMemoryContext));
		else
			add_parameter(sql, kind->type, 0);
	}
}

/* The column and its equality operator. */
static char *
equals_sql(const source_table *source, int column)
{
	const sensor_kind *kind = kind_of(source, column);

	return psprintf("%s%s %s", row_sql_column(source_sensor_column(source, column)),
	                kind->type != kind->column_type ? "::pg_catalog.text" : "",
	                sql_operator(kind->equal));
}

char *
row_sql_is_sensor(row_sql *sql, const source_table *source, Datum key)
{
	Datum values[COMPOUND_MOST_COLUMNS];
	bool nulls[COMPOUND_MOST_COLUMNS];
	StringInfoData text;

	split_key(source, key, values, nulls);
	initStringInfo(&text);
	for (int i = 0; i < source_sensor_columns(source); i++)
	{
		appendStringInfoString(&text, i > 0 ? " AND " : "");
		if (nulls[i])
			appendStringInfo(&text, "%s IS NULL", row_sql_column(source_sensor_column(source, i)));
		else
			appendStringInfo(&text, "%s $%d", equals_sql(source, i),
			                 add_parameter(sql, kind_of(source, i)->type, values[i]));
	}
	return text.data;
}

/* A bound that `times` does not have is left out, so that it cannot mislead the planner. */
void
row_sql_write(row_sql *sql, const source_table *source, const char *outputs, time_range times)
{
	const source_column *time = &source->columns[COLUMN_TIME];
	StringInfoData text;

	initStringInfo(&text);
	appendStringInfo(&text, "SELECT %s FROM %s WHERE true", outputs, source->name);
	if (time->name != NULL && times.first != PG_INT64_MIN)
		appendStringInfo(&text, " AND %s OPERATOR(pg_catalog.>=) $1", row_sql_column(time));
	if (time->name != NULL && times.last != PG_INT64_MAX)
		appendStringInfo(&text, " AND %s OPERATOR(pg_catalog.<=) $2", row_sql_column(time));
	for (int i = 0; i < source_sensor_columns(source); i++)
		if (sql->is_tested[i])
			appendStringInfo(&text, sql->filter == ONE_SENSOR ? " AND %s $%d" : " AND %s ANY ($%d)",
			                 equals_sql(source, i), 3 + i);
	sql->text = text.data;
}

void
row_sql_bind(row_sql *sql, const source_table *source, time_range times, Datum key)
{
	ParamExternData *parameters = sql->parameters->params;
	Datum values[COMPOUND_MOST_COLUMNS];
	bool nulls[COMPOUND_MOST_COLUMNS];

	parameters[0].value = axis_parameter(&source->axis, times.first);
	parameters[1].value = axis_parameter(&source->axis, times.last);
	if (sql->filter != ONE_SENSOR)
		return;
	split_key(source, key, values, nulls);
	for (int i = 0; i < source_sensor_columns(source); i++)
		if (sql->is_tested[i])
			parameters[2 + i].value = values[i];
}

bool
row_sql_can_list(const sensor_kind *kind)
{
	return OidIsValid(get_array_type(kind->type));
}

void
row_sql_for_scope(row_sql *sql, const source_table *source, const char *outputs, time_range times,
                  const range_set *sensors)
{
	sensor_filter filter = sensors == NULL                   ? ANY_SENSOR
	                       : sensors->count == 1             ? ONE_SENSOR
	                       : row_sql_can_list(sensors->kind) ? LISTED_SENSORS
	                                                         : ANY_SENSOR;

	row_sql_begin(sql, source, filter, sensors);
	row_sql_write(sql, source, outputs, times);
	row_sql_bind(sql, source, times, filter == ONE_SENSOR ? sensors->ranges[0].key : (Datum) 0);
}

PlannedStmt *
row_sql_plan(row_sql *sql)
{
	List *parsed =
		pg_analyze_and_rewrite_fixedparams(linitial(pg_parse_query(sql->text)), sql->text,
	                                       sql->types, sql->parameters->numParams, NULL);

	return pg_plan_query(linitial(parsed), sql->text, 0, sql->parameters);
}
