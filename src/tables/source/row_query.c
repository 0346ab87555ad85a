/*
 * The ranges of single sensors are read by one query each, or all by one query that covers them,
 * whichever the planner finds cheaper. So a btree is used where there is one, and without one the
 * table is scanned only once.
 */
#include "postgres.h"

#include "access/table.h"
#include "executor/spi.h"
#include "tcop/tcopprot.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "tables/source/row_query.h"
#include "tables/source/sql.h"

/* What starting a query costs, in the planner's units. */
#define STARTUP_COST 5

/* The parameters are the first time, the last, and the sensor or sensors. */
#define PARAMETERS 3

typedef enum sensor_filter
{
	ANY_SENSOR,
	ONE_SENSOR,
	LISTED_SENSORS
} sensor_filter;

typedef struct row_query
{
	char *sql;
	Oid types[PARAMETERS];
	ParamListInfo parameters;
} row_query;

static const char *
column_sql(const source_column *column)
{
	const char *name = quote_identifier(column->name);

	return column->is_domain ? psprintf("%s::%s", name, sql_type(column->type)) : name;
}

static void
set_parameters(row_query *query, const source_table *source, time_range times, Datum sensors)
{
	Datum values[PARAMETERS] = {axis_parameter(&source->axis, times.first),
	                            axis_parameter(&source->axis, times.last), sensors};

	for (int i = 0; i < PARAMETERS; i++)
		query->parameters->params[i] =
			(ParamExternData){values[i], false, PARAM_FLAG_CONST, query->types[i]};
}

/* A bound that `times` does not have is left out, so that it cannot mislead the planner. */
static void
write_query(row_query *query, const row_receiver *receiver, time_range times, sensor_filter filter)
{
	const source_table *source = receiver->source;
	const sensor_kind *kind = &source->sensors;
	const source_column *time = &source->columns[COLUMN_TIME],
						*sensor = &source->columns[COLUMN_SENSOR];
	StringInfoData sql;

	initStringInfo(&sql);
	for (int role = 0; role < COLUMN_ROLES; role++)
		if (source->columns[role].number != InvalidAttrNumber)
			appendStringInfo(&sql, "%s %s", sql.len == 0 ? "SELECT" : ",",
			                 column_sql(&source->columns[role]));
	appendStringInfo(&sql, "%s FROM %s WHERE true",
	                 receiver->hooks->placed != NULL ? ", tableoid" : "", source->name);
	if (time->name != NULL && times.first != PG_INT64_MIN)
		appendStringInfo(&sql, " AND %s OPERATOR(pg_catalog.>=) $1", column_sql(time));
	if (time->name != NULL && times.last != PG_INT64_MAX)
		appendStringInfo(&sql, " AND %s OPERATOR(pg_catalog.<=) $2", column_sql(time));
	if (sensor->name != NULL && filter != ANY_SENSOR)
		appendStringInfo(&sql, " AND %s%s %s %s", column_sql(sensor),
		                 kind->type != kind->column_type ? "::pg_catalog.text" : "",
		                 sql_operator(kind->equal), filter == ONE_SENSOR ? "$3" : "ANY ($3)");
	*query = (row_query){sql.data,
	                     {axis_parameter_type(&source->axis), axis_parameter_type(&source->axis),
	                      filter == ANY_SENSOR   ? BOOLOID
	                      : filter == ONE_SENSOR ? kind->type
	                                             : get_array_type(kind->type)},
	                     makeParamList(PARAMETERS)};
}

static Cost
cost_of(row_query *query)
{
	List *parsed = pg_analyze_and_rewrite_fixedparams(linitial(pg_parse_query(query->sql)),
	                                                  query->sql, query->types, PARAMETERS, NULL);

	return STARTUP_COST +
	       pg_plan_query(linitial(parsed), query->sql, 0, query->parameters)->planTree->total_cost;
}

/*
 * Not in parallel: a Gather would cost more for each row than reading it, and would shuffle them.
 */
static SPIPlanPtr
prepare(row_query *query)
{
	return SPI_prepare_cursor(query->sql, PARAMETERS, query->types, 0);
}

static void
run(SPIPlanPtr plan, row_query *query, row_receiver *receiver, time_range times, Datum sensors)
{
	set_parameters(query, receiver->source, times, sensors);
	receiver->wanted = times;
	SPI_execute_plan_extended(plan, &(SPIExecuteOptions){.params = query->parameters,
	                                                     .read_only = true,
	                                                     .dest = &receiver->base});
}

static Datum
array_of_sensors(const range_set *set)
{
	ArrayBuildState *array = initArrayResult(set->kind->type, CurrentMemoryContext, true);

	for (size_t i = 0; i < set->count; i = ranges_find(set, set->ranges[i].key, true))
		accumArrayResult(array, set->ranges[i].key, false, set->kind->type, CurrentMemoryContext);
	return makeArrayResult(array, CurrentMemoryContext);
}

static uint64
width_of(const sensor_range *range)
{
	return (uint64) range->times.last - (uint64) range->times.first;
}

static void
read_single_sensors(row_receiver *receiver, const range_set *set)
{
	const sensor_range *widest = set->ranges;
	time_range hull = NO_TIME, shared = ALL_TIME;
	row_query each, covering;
	SPIPlanPtr plan;

	for (const sensor_range *range = set->ranges; range < set->ranges + set->count; range++)
	{
		hull = time_hull(hull, range->times);
		shared = time_overlap(shared, range->times);
		widest = width_of(range) > width_of(widest) ? range : widest;
	}
	write_query(&each, receiver, shared, ONE_SENSOR);

	/* Sensors that are arrays themselves cannot be listed in one. */
	if (set->count > 1 && OidIsValid(get_array_type(set->kind->type)))
	{
		Datum sensors = array_of_sensors(set);

		write_query(&covering, receiver, hull, LISTED_SENSORS);
		set_parameters(&covering, receiver->source, hull, sensors);
		set_parameters(&each, receiver->source, widest->times, widest->key);
		if (cost_of(&covering) < cost_of(&each) * (double) set->count)
		{
			run(prepare(&covering), &covering, receiver, hull, sensors);
			return;
		}
	}
	plan = prepare(&each);
	for (const sensor_range *range = set->ranges; range < set->ranges + set->count; range++)
		run(plan, &each, receiver, range->times, range->key);
}

void
row_query_read(source_table *source, const range_set *ranges, row_sort *sort, row_hooks *hooks)
{
	row_receiver receiver;

	if (ranges->count + ranges->everywhere.count == 0)
		return;
	row_receiver_begin(&receiver, source, sort, hooks);
	SPI_connect();
	for (size_t i = 0; i < ranges->everywhere.count; i++)
	{
		row_query query;

		write_query(&query, &receiver, ranges->everywhere.ranges[i], ANY_SENSOR);
		run(prepare(&query), &query, &receiver, ranges->everywhere.ranges[i], BoolGetDatum(false));
	}
	receiver.skipped = &ranges->everywhere;
	if (ranges->count > 0 && !ranges_are_everything(ranges))
		read_single_sensors(&receiver, ranges);
	SPI_finish();
	MemoryContextDelete(receiver.scratch);
}

time_range
row_query_span(source_table *source, Oid table_id)
{
	Relation table = table_open(table_id, AccessShareLock);
	const char *time = column_sql(&source->columns[COLUMN_TIME]);
	time_range span = ALL_TIME;
	bool is_null;
	Datum first, last;
	sql_role role;

	sql_become(&role, table->rd_rel->relowner);
	SPI_connect();
	SPI_execute(psprintf("SELECT min(%s), max(%s) FROM %s%s", time, time,
	                     table->rd_rel->relhassubclass ? "ONLY " : "", sql_relation(table_id)),
	            true, 0);
	first = SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1, &is_null);
	last = SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 2, &is_null);

	/* An infinite time reads as a raw one beyond all others, which is right for a bound. */
	axis_read(&source->axis, first, &span.first);
	axis_read(&source->axis, last, &span.last);
	SPI_finish();
	sql_revert(&role);
	table_close(table, NoLock);
	return is_null ? NO_TIME : span;
}
