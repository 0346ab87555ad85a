/*
 * The SQL that creates the parts. None names another, or the source, so a dump may leave any of
 * them out.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "tables/shown/access.h"
#include "tables/source/sql.h"
#include "tables/source/sql_table.h"
#include "tables/stored/change_log.h"
#include "tables/upkeep/definitions.h"

static const char *
type_sql(Oid type, Oid collation)
{
	if (!OidIsValid(collation))
		return sql_type(type);
	return psprintf("%s COLLATE %s", sql_type(type), generate_collation_name(collation));
}

const char *
definitions_key_type(const sensor_kind *kind)
{
	return type_sql(kind->type, kind->collation);
}

bool
definitions_have_key_type(Oid part, const sensor_kind *kind)
{
	sql_column sensor = sql_column_of(part, "sensor");

	return sensor.type == kind->type && sensor.collation == kind->collation;
}

/*
 * A private part is a heap, as it is read without SQL. VACUUM may not truncate it, since that lock
 * would cancel a standby's queries. It has no statistics, which would show its contents.
 */
static void
create_private(const followed *follow, follow_part part, const char *name, const char *columns)
{
	bool is_temporary = get_rel_persistence(follow->source) == RELPERSISTENCE_TEMP;
	ListCell *cell;

	sql_define("CREATE %s %s USING heap WITH (vacuum_truncate = off, toast.vacuum_truncate = off) "
	           "AS SELECT %s, NULL::bool AS %s WHERE false WITH NO DATA",
	           is_temporary ? "TABLE" : "MATERIALIZED VIEW", name, columns,
	           quote_identifier(parts_mark_column(part, follow->key)));
	if (is_temporary)
		sql_define("ALTER TABLE %s ENABLE ROW LEVEL SECURITY", name);
	foreach (cell, sql_strings("SELECT quote_ident(attname) FROM pg_attribute "
	                           "WHERE attrelid = %s::regclass AND attnum > 0",
	                           quote_literal_cstr(name)))
		sql_define("ALTER TABLE %s ALTER %s SET STATISTICS 0", name, (char *) lfirst(cell));
}

void
definitions_index_shapes(const char *pieces)
{
	sql_define("CREATE INDEX ON %s USING opst (series)", pieces);
}

static void
create_pieces(const followed *follow, const source_table *source, const char *name)
{
	create_private(
		follow, PART_PIECES, name,
		psprintf("NULL::%s AS sensor, NULL::int8 AS first_time, NULL::int8 AS last_time, "
	             "NULL::int4 AS part, NULL::int4 AS points, NULL::bytea AS times, "
	             "NULL::%s.opseries AS series",
	             definitions_key_type(&source->sensors), sql_own_schema()));
	sql_define("ALTER TABLE %s ALTER times SET STORAGE external", name);
	sql_define("CREATE INDEX ON %s (sensor, last_time, part)", name);
	definitions_index_shapes(name);
}

static void
create_matches(const source_table *source, const char *name, bool is_unlogged)
{
	bool has_sensor = source_has_sensor(source);

	sql_define("CREATE %s TABLE %s (sensor %s, start_time timestamptz, end_time timestamptz, "
	           "pattern %s.oppattern, relation text, found_at timestamptz DEFAULT now(), "
	           "PRIMARY KEY (%sstart_time, end_time, pattern, relation))",
	           is_unlogged ? "UNLOGGED" : "", name,
	           has_sensor ? definitions_key_type(&source->sensors) : "text", sql_own_schema(),
	           has_sensor ? "sensor, " : "");
}

static const char *
view_query(const followed *follow, const source_table *source, follow_part part, const char *type)
{
	const char *schema = sql_own_schema();
	const char *sensor = source_has_sensor(source) ? "sensor" : "NULL::text AS sensor";
	const char *first = psprintf("%s, %s", ACCESS_AUTHOR, quote_literal_cstr(follow->key));

	if (part == PART_CHANGES)
		return psprintf("SELECT DISTINCT %s, day FROM %s.opst_waiting_days(%s, NULL::%s)", sensor,
		                schema, first, type);
	return psprintf(
		"SELECT %s, day, %s.opseries_agg(part ORDER BY place) AS series FROM ("
		"SELECT stored.sensor, day, place, part "
		"FROM %s.opst_stored_sensors(%s, NULL::%s) AS stored, "
		"%s.opst_day_parts(%s, stored.sensor) "
		"UNION ALL SELECT * FROM %s.opst_day_parts(%s, NULL::%s)) AS parts GROUP BY 1, 2",
		sensor, schema, schema, first, type, schema, first, schema, first, type);
}

void
definitions_create(const followed *follow, const source_table *source, follow_part part,
                   const char *name, bool is_unlogged)
{
	if (part == PART_LOG)
	{
		create_private(follow, part, name, change_log_columns);
		sql_define("CREATE INDEX ON %s (%s)", name, change_log_order);
	}
	else if (part == PART_STATE)
	{
		create_private(follow, part, name, follow_state_columns);
		sql_define("ALTER TABLE %s ALTER leaves SET STORAGE external", name);
	}
	else if (part == PART_PIECES)
		create_pieces(follow, source, name);
	else if (part == PART_MATCHES)
		create_matches(source, name, is_unlogged);
	else
		sql_define("CREATE VIEW %s AS %s", name,
		           view_query(follow, source, part, definitions_key_type(&source->sensors)));
}

void
definitions_replace_view(const followed *follow, const source_table *source, follow_part part,
                         Oid view)
{
	sql_column sensor = sql_column_of(view, get_attname(view, 1, false));

	sql_define("CREATE OR REPLACE VIEW %s AS %s", sql_relation(view),
	           view_query(follow, source, part,
	                      source_has_sensor(source) ? type_sql(sensor.type, sensor.collation)
	                                                : definitions_key_type(&source->sensors)));
}
