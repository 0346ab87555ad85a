/* Plans the grouped query, and runs it if the plan leaves some of the aggregate to others. */
#include "postgres.h"

#include "catalog/pg_inherits.h"
#include "executor/spi.h"
#include "executor/tstoreReceiver.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "tables/remote/remote.h"
#include "tables/source/citus.h"
#include "tables/source/row_sql.h"
#include "tables/source/sql.h"

/* This spares the usual table a second planning. */
static bool
may_be_elsewhere(Oid table)
{
	ListCell *cell;

	foreach (cell, find_all_inheritors(table, NoLock, NULL))
		if (get_rel_relkind(lfirst_oid(cell)) == RELKIND_FOREIGN_TABLE)
			return true;
	return get_rel_relkind(table) == RELKIND_VIEW;
}

/* Whether some rows come from another server with no aggregate here above them. */
static bool
sends_work_away(const Plan *plan, source_table *source)
{
	List *below = list_make2(plan->lefttree, plan->righttree);
	bool sends = IsA(plan, ForeignScan) || citus_is_scan(plan);
	ListCell *cell;

	check_stack_depth();
	source->on_citus |= citus_is_scan(plan);
	if (IsA(plan, Append))
		below = ((const Append *) plan)->appendplans;
	else if (IsA(plan, MergeAppend))
		below = ((const MergeAppend *) plan)->mergeplans;
	else if (IsA(plan, SubqueryScan))
		below = list_make1(((const SubqueryScan *) plan)->subplan);
	foreach (cell, below)
		if (lfirst(cell) != NULL)
			sends |= sends_work_away(lfirst(cell), source);
	return sends && !IsA(plan, Agg);
}

/* See task_gets_sensor. */
static const char *
first_argument(row_sql *sql, const source_table *source, const remote_task *task)
{
	if (task_gets_sensor(task, source))
		return row_sql_column(&source->columns[COLUMN_SENSOR]);
	if (task->own_sensor != NULL)
		return row_sql_is_sensor(sql, source, task->own_sensor->ranges[0].key);
	return task->has_own_times ? "true" : "false";
}

/* The task is a literal, since Citus would send a parameter on as one. */
static char *
aggregate_sql(row_sql *sql, const source_table *source, const remote_task *task)
{
	const bytea *bytes = task_write(task, source);
	size_t size = VARSIZE(bytes) - VARHDRSZ;
	char *hex = palloc0(2 * size + 1);

	hex_encode(VARDATA(bytes), size, hex);
	return psprintf("%s.opst_gather(%s, %s, %s, E'\\\\x%s')", sql_own_schema(),
	                first_argument(sql, source, task),
	                source->holds_series ? "false" : row_sql_column(&source->columns[COLUMN_TIME]),
	                row_sql_column(&source->columns[COLUMN_VALUE]), hex);
}

/* By the bare columns, as those are what the table is distributed by. */
static char *
grouping_sql(const source_table *source)
{
	StringInfoData named, grouped;

	initStringInfo(&named);
	initStringInfo(&grouped);
	for (int i = 0; i < source_sensor_columns(source); i++)
	{
		const source_column *column = source_sensor_column(source, i);

		/* Of a row, IS NOT NULL would ask that of every field. */
		appendStringInfo(&named, "%s%s IS DISTINCT FROM NULL", i > 0 ? " OR " : "",
		                 quote_identifier(column->name));
		appendStringInfo(&grouped, "%s%s.%s", i > 0 ? ", " : "", source->name,
		                 quote_identifier(column->name));
	}
	return psprintf("AND (%s) GROUP BY %s", named.data, grouped.data);
}

static void
write_query(row_sql *sql, const source_table *source, const remote_task *task,
            const range_set *sensors)
{
	const char *aggregate;

	row_sql_begin(sql, source, sensors != NULL ? LISTED_SENSORS : ANY_SENSOR, sensors);
	aggregate = aggregate_sql(sql, source, task);
	row_sql_write(sql, source, psprintf("%s, %s", row_sql_key(source), aggregate), task->times);
	row_sql_bind(sql, source, task->times, (Datum) 0);
	if (!source_has_sensor(source))
		return;
	sql->text = psprintf("%s %s", sql->text, grouping_sql(source));
	if (task->kind == TASK_MATCHES || task->kind == TASK_SPACING)
		sql->text = psprintf("%s ORDER BY 1", sql->text);

	/* The k nearest windows are among those of the k sensors whose nearest is nearest. */
	if ((task->kind == TASK_NEAREST || task->kind == TASK_LIKE) && sql->is_exact)
		sql->text = psprintf("%s ORDER BY pg_catalog.substr(%s, 1, %d), 1 LIMIT " UINT64_FORMAT,
		                     sql->text, aggregate, PARCEL_DIFFERENCE_BYTES, task->wanted);
}

/* The rows are stored, so that they are not worked on under the styles that Citus needs. */
static void
fetch_parcels(row_sql *sql, TupleDesc columns, Tuplestorestate *rows)
{
	DestReceiver *destination = CreateDestReceiver(DestTuplestore);

	SetTuplestoreDestReceiverParams(destination, rows, CurrentMemoryContext, true, columns,
	                                "the source was replaced while it was being read");
	SPI_connect();
	SPI_execute_extended(
		sql->text,
		&(SPIExecuteOptions){.params = sql->parameters, .read_only = true, .dest = destination});
	SPI_finish();
}

static void
take_parcels(Tuplestorestate *rows, TupleDesc columns, const range_set *sensors, parcel_taker take,
             void *arg)
{
	TupleTableSlot *row = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);

	while (tuplestore_gettupleslot(rows, true, false, row))
	{
		StringInfoData parcel;

		CHECK_FOR_INTERRUPTS();
		slot_getallattrs(row);
		if (row->tts_isnull[0] || row->tts_isnull[1] ||
		    (sensors != NULL && !ranges_name(sensors, row->tts_values[0])))
			continue;
		parcel = parcel_open(DatumGetByteaPP(row->tts_values[1]));
		take(arg, row->tts_values[0], &parcel);
	}
	ExecDropSingleTupleTableSlot(row);
	tuplestore_end(rows);
}

bool
remote_run(source_table *source, const remote_task *task, const range_set *sensors,
           parcel_taker take, void *arg)
{
	const sensor_kind *kind = &source->sensors;
	Tuplestorestate *rows = NULL;
	bool is_sent;
	TupleDesc columns;
	row_sql sql;
	int settings;

	/* A sensor that is known by its text is not grouped by that. */
	if (!(source->on_citus || may_be_elsewhere(source->id)) || !sql_may_name_own() ||
	    (OidIsValid(kind->column_type) && kind->type != kind->column_type) ||
	    (kind->compound != NULL && !kind->compound->is_plain) ||
	    (sensors != NULL && !row_sql_can_list(kind)))
		return false;
	columns = CreateTemplateTupleDesc(2);
	TupleDescInitEntry(columns, 1, NULL, kind->type, -1, 0);
	TupleDescInitEntry(columns, 2, NULL, BYTEAOID, -1, 0);
	settings = NewGUCNestLevel();
	sql_set("enable_partitionwise_aggregate", "on");
	write_query(&sql, source, task, sensors);
	is_sent = sends_work_away(row_sql_plan(&sql)->planTree, source);

	/* postgres_fdw too prints a value in the session's styles, if it is in the select list. */
	if (is_sent && (source->on_citus || task->own_sensor != NULL))
		citus_set_styles();
	if (is_sent && take != NULL)
		fetch_parcels(&sql, columns, rows = tuplestore_begin_heap(false, false, work_mem));
	AtEOXact_GUC(true, settings);
	if (rows != NULL)
		take_parcels(rows, columns, sensors, take, arg);
	return is_sent;
}
