/*
 * The ranges of single sensors are read by one query each, or all by one query that covers them,
 * whichever the planner finds cheaper. So a btree is used where there is one, and without one the
 * table is scanned only once.
 */
#include "postgres.h"

#include "catalog/pg_inherits.h"
#include "catalog/pg_namespace.h"
#include "executor/spi.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "tables/source/citus.h"
#include "tables/source/row_query.h"
#include "tables/source/row_sql.h"
#include "tables/source/sql.h"

/* What starting a query costs, in the planner's units. */
#define STARTUP_COST 5

/* Reading the first rows alone must cost less than this share of reading all. */
#define FIRST_ROWS_SHARE 0.125

/*
 * A query may go through all later rows to find that a sensor has none. Only so many may do that.
 */
#define MOST_ENDED 16

#define SAMPLED_ROWS 99

/* About half a million rows in a scan. */
#define MOST_COUNTING_COST 12000

static void
write_query(row_sql *query, const row_receiver *receiver, time_range times, sensor_filter filter,
            const range_set *sensors)
{
	const source_table *source = receiver->source;

	row_sql_begin(query, source, filter, sensors);
	row_sql_write(query, source,
	              psprintf("%s%s", row_sql_columns(source),
	                       receiver->hooks->placed != NULL ? ", tableoid" : ""),
	              times);
}

static Cost
cost_of(row_sql *query)
{
	return STARTUP_COST + row_sql_plan(query)->planTree->total_cost;
}

/*
 * Not in parallel: a Gather would cost more for each row than reading it, and would shuffle them.
 */
static SPIPlanPtr
prepare(row_sql *query)
{
	return SPI_prepare_cursor(query->text, query->parameters->numParams, query->types, 0);
}

static void
run(SPIPlanPtr plan, row_sql *query, row_receiver *receiver, time_range times, Datum key)
{
	row_sql_bind(query, receiver->source, times, key);
	receiver->only = query->is_exact || query->filter != ONE_SENSOR ? (Datum) 0 : key;
	receiver->wanted = times;
	SPI_execute_plan_extended(plan, &(SPIExecuteOptions){.params = query->parameters,
	                                                     .read_only = true,
	                                                     .dest = &receiver->base});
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
	bool is_any = receiver->hooks->takes_any_sensor;
	row_sql each, covering;
	SPIPlanPtr plan;

	for (const sensor_range *range = set->ranges; range < set->ranges + set->count; range++)
	{
		hull = time_hull(hull, range->times);
		shared = time_overlap(shared, range->times);
		widest = width_of(range) > width_of(widest) ? range : widest;
	}
	write_query(&each, receiver, shared, ONE_SENSOR, set);
	if (set->count > 1 && (is_any || row_sql_can_list(set->kind)))
	{
		write_query(&covering, receiver, hull, is_any ? ANY_SENSOR : LISTED_SENSORS, set);
		row_sql_bind(&covering, receiver->source, hull, (Datum) 0);
		row_sql_bind(&each, receiver->source, widest->times, widest->key);
		if (cost_of(&covering) < cost_of(&each) * (double) set->count)
		{
			run(prepare(&covering), &covering, receiver, hull, (Datum) 0);
			return;
		}
	}
	plan = prepare(&each);
	for (const sensor_range *range = set->ranges; range < set->ranges + set->count; range++)
		run(plan, &each, receiver, range->times, range->key);
}

/* Returns what `disconnect` takes. */
static int
connect_to(const source_table *source)
{
	int settings;

	SPI_connect();
	settings = NewGUCNestLevel();
	if (source->on_citus)
		citus_set_styles();
	return settings;
}

static void
disconnect(int settings, row_receiver *receiver)
{
	AtEOXact_GUC(true, settings);
	SPI_finish();
	if (receiver != NULL)
		MemoryContextDelete(receiver->scratch);
}

void
row_query_read(source_table *source, const range_set *ranges, row_sort *sort, row_hooks *hooks)
{
	row_receiver receiver;
	int settings;

	if (ranges->count + ranges->everywhere.count == 0)
		return;
	row_receiver_begin(&receiver, source, (point_taker){row_sort_add, sort}, hooks);
	settings = connect_to(source);
	for (size_t i = 0; i < ranges->everywhere.count; i++)
	{
		row_sql query;

		write_query(&query, &receiver, ranges->everywhere.ranges[i], ANY_SENSOR, NULL);
		run(prepare(&query), &query, &receiver, ranges->everywhere.ranges[i], (Datum) 0);
	}
	receiver.skipped = &ranges->everywhere;
	if (ranges->count > 0 && !ranges_are_everything(ranges))
		read_single_sensors(&receiver, ranges);
	disconnect(settings, &receiver);
}

/* Rows with one time are sorted by value later, so none of them may be left out. */
static void
keep_first(row_sql *query, const char *order, uint64 count)
{
	query->text = psprintf("%s ORDER BY %s FETCH FIRST " UINT64_FORMAT " ROWS WITH TIES",
	                       query->text, order, count);
}

void
row_query_read_ends(source_table *source, const range_set *ranges, uint32 count, bool is_last,
                    row_sort *sort, row_hooks *hooks)
{
	const sensor_range *first = ranges->ranges;
	range_set left = *ranges;
	row_receiver receiver;
	row_sql each, all;
	int settings;

	if (ranges->count == 0)
		return;
	row_receiver_begin(&receiver, source, (point_taker){row_sort_add, sort}, hooks);
	settings = connect_to(source);
	write_query(&each, &receiver, first->times, ONE_SENSOR, ranges);
	keep_first(&each, psprintf("%d%s", source_sensor_columns(source) + 1, is_last ? " DESC" : ""),
	           count);
	row_sql_bind(&each, source, first->times, first->key);
	row_sql_for_scope(&all, source, "", first->times, ranges);
	if (each.is_exact && cost_of(&each) * (double) ranges->count < cost_of(&all))
	{
		SPIPlanPtr plan = prepare(&each);

		for (int ended = 0; left.count > 0 && ended < MOST_ENDED; left.ranges++, left.count--)
		{
			receiver.rows = 0;
			run(plan, &each, &receiver, left.ranges->times, left.ranges->key);
			ended += receiver.rows < count;
		}
	}
	if (left.count > 0)
		read_single_sensors(&receiver, &left);
	disconnect(settings, &receiver);
}

int64
row_query_read_first(source_table *source, time_range times, const range_set *sensors, uint64 count,
                     row_sort *sort, row_hooks *hooks)
{
	const sensor_kind *kind = &source->sensors;
	row_receiver receiver;
	row_sql query;
	int settings;
	bool is_faster;
	Cost of_all;

	/* The columns must sort as the keys do. */
	if (source->holds_series || kind->compound != NULL ||
	    (source_has_sensor(source) && kind->type != kind->column_type))
		return -1;
	row_receiver_begin(&receiver, source, (point_taker){row_sort_add, sort}, hooks);
	settings = connect_to(source);
	row_sql_for_scope(&query, source, row_sql_columns(source), times, sensors);
	of_all = cost_of(&query);
	keep_first(&query, source_has_sensor(source) ? "1, 2" : "1", count);
	is_faster = cost_of(&query) < of_all * FIRST_ROWS_SHARE;
	if (is_faster)
		run(prepare(&query), &query, &receiver, times,
		    query.filter == ONE_SENSOR ? sensors->ranges[0].key : (Datum) 0);
	disconnect(settings, &receiver);
	return is_faster ? (int64) receiver.rows : -1;
}

bool
row_query_middle_time(source_table *source, time_range times, int64 *middle)
{
	const char *time = row_sql_column(&source->columns[COLUMN_TIME]);
	int settings = connect_to(source);
	bool is_null = true;
	row_sql query;

	row_sql_for_scope(&query, source, time, times, NULL);
	query.text = psprintf("SELECT * FROM (%s AND %s IS NOT NULL LIMIT %d) AS first ORDER BY 1",
	                      query.text, time, SAMPLED_ROWS);
	SPI_execute_plan_with_paramlist(prepare(&query), query.parameters, true, 0);
	if (SPI_processed > 0)
		axis_read(&source->axis,
		          SPI_getbinval(SPI_tuptable->vals[SPI_processed / 2], SPI_tuptable->tupdesc, 1,
		                        &is_null),
		          middle);
	disconnect(settings, NULL);
	return !is_null;
}

int64 *
row_query_count(source_table *source, Datum key, time_range times, const char *outputs)
{
	int settings = connect_to(source);
	int64 *counts = NULL;
	range_set sensor;
	row_sql query;
	bool is_null;

	ranges_begin(&sensor, &source->sensors);
	ranges_add(&sensor, key, times);
	row_sql_for_scope(&query, source, outputs, times, &sensor);
	if (cost_of(&query) < MOST_COUNTING_COST)
	{
		SPI_execute_plan_with_paramlist(prepare(&query), query.parameters, true, 0);
		counts = SPI_palloc(SPI_tuptable->tupdesc->natts * sizeof(int64));
		for (int i = 0; i < SPI_tuptable->tupdesc->natts; i++)
			counts[i] = DatumGetInt64(
				SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, i + 1, &is_null));
	}
	disconnect(settings, NULL);
	return counts;
}

List *
row_query_tables(source_table *source, time_range times, const range_set *sensors)
{
	List *tables = NIL;
	ListCell *cell;
	row_sql query;

	row_sql_for_scope(&query, source, "", times, sensors);
	foreach (cell, row_sql_plan(&query)->rtable)
		if (lfirst_node(RangeTblEntry, cell)->rtekind == RTE_RELATION)
			tables = lappend_oid(tables, lfirst_node(RangeTblEntry, cell)->relid);
	return tables;
}

bool
row_query_can_name(Oid table)
{
	Oid owner = sql_owner(table);

	return COMPAT_SCHEMA_ACLCHECK(get_rel_namespace(table), owner, ACL_USAGE) == ACLCHECK_OK &&
	       pg_class_aclcheck(table, owner, ACL_SELECT) == ACLCHECK_OK;
}

/* ONLY would hide the compressed rows of a chunk of TimescaleDB. */
static source_table
one_table_of(const source_table *source, Oid table)
{
	source_table one = *source;

	one.name = psprintf("%s%s", has_subclass(table) ? "ONLY " : "", sql_relation(table));
	return one;
}

time_range
row_query_span(source_table *source, Oid table, time_range times, const range_set *sensors)
{
	const char *time = row_sql_column(&source->columns[COLUMN_TIME]);
	source_table one = one_table_of(source, table);
	time_range span = ALL_TIME;
	bool is_null;
	Datum first, last;
	row_sql query;
	sql_role role;

	if (!row_query_can_name(table))
		return ALL_TIME;
	sql_become_owner(&role, table);
	SPI_connect();
	row_sql_for_scope(&query, &one, psprintf("pg_catalog.min(%s), pg_catalog.max(%s)", time, time),
	                  times, sensors);
	SPI_execute_plan_with_paramlist(prepare(&query), query.parameters, true, 0);
	first = SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1, &is_null);
	last = SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 2, &is_null);

	/* An infinite time reads as a raw one beyond all others, which is right for a bound. */
	axis_read(&source->axis, first, &span.first);
	axis_read(&source->axis, last, &span.last);
	SPI_finish();
	sql_revert(&role);
	return is_null ? NO_TIME : span;
}

void
row_query_read_blocks(source_table *source, Oid table, BlockNumber first, BlockNumber end,
                      time_range times, row_sort *sort, row_hooks *hooks)
{
	source_table one = one_table_of(source, table);
	row_receiver receiver;
	row_sql query;
	sql_role role;

	row_receiver_begin(&receiver, &one, (point_taker){row_sort_add, sort}, hooks);
	sql_become_owner(&role, table);
	SPI_connect();
	write_query(&query, &receiver, times, ANY_SENSOR, NULL);
	if (first > 0)
		query.text = psprintf("%s AND ctid >= '(%u,0)'", query.text, first);
	if (end != InvalidBlockNumber)
		query.text = psprintf("%s AND ctid < '(%u,0)'", query.text, end);
	run(prepare(&query), &query, &receiver, times, (Datum) 0);
	SPI_finish();
	sql_revert(&role);
	MemoryContextDelete(receiver.scratch);
}
