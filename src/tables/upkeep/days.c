/* Cuts pieces and changes into days. */
#include "postgres.h"

#include "access/relation.h"
#include "executor/spi.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "functions/call.h"
#include "tables/query/reader.h"
#include "tables/source/sql.h"
#include "tables/stored/change_log.h"
#include "tables/stored/stale.h"
#include "tables/upkeep/days.h"
#include "types/series.h"

static const char *
sensor_sql(const source_table *source)
{
	return source_has_sensor(source) ? "sensor" : "NULL::text AS sensor";
}

const char *
days_query(const followed *follow, const source_table *source, const char *condition)
{
	const char *schema = sql_own_schema();

	return psprintf(
		"SELECT %s, day, %s.opseries_agg(day_series ORDER BY last_time, part) AS series "
		"FROM %s, %s.op_piece_days(times, series, points, %s, %s, %s) WHERE %s GROUP BY 1, 2",
		sensor_sql(source), schema, followed_part_sql(follow, PART_PIECES), schema,
		quote_literal_cstr(sql_type(source->axis.type)), quote_literal_cstr(follow->unit),
		quote_literal_cstr(follow->zone), condition);
}

const char *
days_changes_query(const followed *follow, const source_table *source)
{
	const char *log = followed_part_sql(follow, PART_LOG);

	return psprintf("SELECT %s, day FROM (SELECT sensor, day FROM %s WHERE day IS NOT NULL "
	                "UNION SELECT * FROM %s.op_unlogged_days(%s, NULL::%s)) AS waiting",
	                sensor_sql(source), log, sql_own_schema(), quote_literal_cstr(log),
	                sql_type(source->sensors.type));
}

/* The points from `start` that are on one day. */
static chunk
same_day(time_axis *axis, const chunk *points, uint32 start, DateADT *day)
{
	chunk rest = chunk_slice(points, start, points->count - start);
	time_range times;
	uint32 before;

	*day = axis_day(axis, chunk_time(&rest, 0), &times);
	return chunk_slice(&rest, 0, Max(chunk_within(&rest, times, &before).count, 1));
}

SCOPED_FUNCTION(op_piece_days, RETURNS_VALUE)
{
	time_axis axis = {.type = PG_GETARG_OID(3),
	                  .per_second = axis_per_second(text_to_cstring(PG_GETARG_TEXT_PP(4))),
	                  .zone = calendar_zone(text_to_cstring(PG_GETARG_TEXT_PP(5)))};
	piece_content piece;
	call_rows rows;

	call_rows_begin(&rows, fcinfo);
	piece_open(&piece, PG_GETARG_DATUM(0), PG_GETARG_DATUM(1), PG_GETARG_UINT32(2));
	for (uint32 start = 0; start < piece.points.count && axis_type_will_do(axis.type);)
	{
		double values[BLOCK_POINTS];
		int64 times[BLOCK_POINTS];
		DateADT day;
		chunk part = same_day(&axis, &piece.points, start, &day);

		chunk_read_values(&part, values);
		chunk_read_times(&part, times);
		for (uint32 i = 0; i < part.count; i++)
			times[i] = axis_result(&axis, times[i]);
		call_put(&rows, DateADTGetDatum(day));
		call_put(&rows, series_make(values, times, part.count));
		call_end_row(&rows);
		start += part.count;
	}
	return (Datum) 0;
}

typedef struct day_lister
{
	point_sink sink;
	table_reader reader;
	source_table source;
	call_rows rows;
	DateADT last;
} day_lister;

static void
list_days(point_sink *sink, const chunk *points)
{
	day_lister *lister = (day_lister *) sink;
	DateADT day;

	for (uint32 start = 0; start < points->count; lister->last = day)
	{
		start += same_day(&lister->source.axis, points, start, &day).count;
		if (day == lister->last)
			continue;
		call_put(&lister->rows, lister->reader.key);
		call_put(&lister->rows, DateADTGetDatum(day));
		call_end_row(&lister->rows);
	}
}

/* The days that wait for a refresh with no entry of their own, if the caller may read them. */
SCOPED_FUNCTION(op_unlogged_days, RETURNS_VALUE)
{
	followed *follow =
		PG_ARGISNULL(0) ? NULL : followed_by_log(PG_GETARG_OID(0), GetActiveSnapshot());
	day_lister lister = {.sink.points = list_days};
	source_choice choice;
	range_set changes;
	Relation table;
	bool readable;

	call_rows_begin(&lister.rows, fcinfo);
	if (follow == NULL)
		return (Datum) 0;
	choice = followed_choice(follow);
	table = relation_open(follow->source, NoLock);
	readable = source_try_describe(&lister.source, table, &choice) &&
	           source_is_wholly_readable(&lister.source) &&
	           lister.source.sensors.type == get_fn_expr_argtype(fcinfo->flinfo, 1);
	relation_close(table, NoLock);
	if (!readable)
		return (Datum) 0;
	stale_ranges(follow, &lister.source, &changes);
	changes.count = 0;
	reader_begin(&lister.reader, &lister.source, NULL, &changes, &row_hooks_lenient);
	while (reader_next_sensor(&lister.reader, NULL, false))
	{
		lister.last = DATEVAL_NOBEGIN;
		reader_send(&lister.reader, ALL_TIME, &lister.sink);
	}
	reader_end(&lister.reader);
	return (Datum) 0;
}

void
days_queue(Relation view, TupleTableSlot *row)
{
	followed named = {.schema = RelationGetNamespace(view),
	                  .base = followed_base_of(RelationGetRelationName(view), PART_CHANGES)};
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	followed *follow =
		named.base != NULL ? followed_by_log(followed_part(&named, PART_LOG), snapshot) : NULL;
	TupleDesc columns = RelationGetDescr(view);
	source_choice choice;
	source_table source;
	Relation table;
	DateADT day;

	UnregisterSnapshot(snapshot);
	if (follow == NULL || follow->owner != view->rd_rel->relowner || columns->natts != 2 ||
	    TupleDescAttr(columns, 1)->atttypid != DATEOID)
		ereport(ERROR,
		        (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		         errmsg("\"%s\" is not the _changes view of a followed table",
		                RelationGetRelationName(view)),
		         errhint("Give it back the name, schema and owner that op_follow gave it.")));
	choice = followed_choice(follow);
	table = relation_open(follow->source, NoLock);
	source_describe(&source, table, &choice);
	relation_close(table, NoLock);
	slot_getallattrs(row);
	day = DatumGetDateADT(row->tts_values[1]);
	if (row->tts_isnull[1] || (choice.names[COLUMN_SENSOR] != NULL && row->tts_isnull[0]))
		return;
	if ((choice.names[COLUMN_SENSOR] != NULL &&
	     TupleDescAttr(columns, 0)->atttypid != source.sensors.type) ||
	    !change_log_add(follow->log, &source.sensors,
	                    choice.names[COLUMN_SENSOR] != NULL ? row->tts_values[0]
	                                                        : BoolGetDatum(false),
	                    day, axis_days(&source.axis, day, day)))
		change_log_add_everything(follow->log);
}

static const char *
update_sql(const followed *follow, const source_table *source, bool whole)
{
	const char *table = followed_part_sql(follow, PART_DAYS);
	const char *equal = sql_operator(source->sensors.equal);
	const char *days = whole ? "true" : psprintf("sensor %s $1 AND day BETWEEN $2 AND $3", equal);

	return psprintf(
		"WITH now AS (%s), "
		"gone AS (DELETE FROM %s AS old WHERE %s AND NOT EXISTS"
		"  (SELECT FROM now WHERE now.sensor %s old.sensor AND now.day = old.day)) "
		"INSERT INTO %s AS old (sensor, day, series) TABLE now ON CONFLICT (sensor, day) "
		"DO UPDATE SET series = excluded.series WHERE old.series OPERATOR(%s.<>) excluded.series",
		days_query(follow, source,
	               whole ? days : psprintf("%s AND last_time >= $4 AND first_time <= $5", days)),
		table, days, equal, table, sql_own_schema());
}

void
days_update_table(const followed *follow, source_table *source, const range_set *changes)
{
	Oid table = followed_part(follow, PART_DAYS);
	Oid types[] = {source->sensors.type, DATEOID, DATEOID, INT8OID, INT8OID};
	SPIPlanPtr plan;
	sql_role role;

	if (get_rel_relkind(table) != RELKIND_RELATION || !source_has_sensor(source))
		return;
	sql_become(&role, sql_owner(table));
	set_config_option("client_min_messages", "warning", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
	                  true, 0, false);
	SPI_connect();
	plan = SPI_prepare(update_sql(follow, source, changes == NULL),
	                   changes != NULL ? lengthof(types) : 0, types);
	if (changes == NULL)
		SPI_execute_plan(plan, NULL, NULL, false, 0);
	for (size_t i = 0; changes != NULL && i < changes->count; i++)
	{
		time_range times = changes->ranges[i].times;
		DateADT first, last;

		times = axis_whole_days(&source->axis, times, &first, &last);
		SPI_execute_plan(plan,
		                 (Datum[]){changes->ranges[i].key, DateADTGetDatum(first),
		                           DateADTGetDatum(last), Int64GetDatum(times.first),
		                           Int64GetDatum(times.last)},
		                 NULL, false, 0);
	}
	SPI_finish();
	sql_revert(&role);
}
