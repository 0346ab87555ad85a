/* The private tables are always heaps, since they are read and written without SQL. */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "tables/source/sql.h"
#include "tables/upkeep/days.h"
#include "tables/upkeep/definitions.h"

const char *
definitions_key_type(const sensor_kind *kind)
{
	if (!OidIsValid(kind->collation))
		return sql_type(kind->type);
	return psprintf("%s COLLATE %s", sql_type(kind->type),
	                generate_collation_name(kind->collation));
}

static void
create_private(const char *name, const source_table *source, const char *columns)
{
	bool is_unlogged = get_rel_persistence(source->id) == RELPERSISTENCE_UNLOGGED;

	sql_run("CREATE %s TABLE %s (%s) USING heap", is_unlogged ? "UNLOGGED" : "", name, columns);
}

/* With no key, a publication of all tables would otherwise refuse its deletes. */
static void
create_keyless(const char *name, const source_table *source, const char *columns)
{
	create_private(name, source, columns);
	sql_run("ALTER TABLE %s REPLICA IDENTITY FULL", name);
}

static void
create_log(const char *name, const source_table *source)
{
	create_keyless(
		name, source,
		psprintf("sensor %s, day date, first_time int8 NOT NULL, last_time int8 NOT NULL",
	             definitions_key_type(&source->sensors)));
}

static void
create_pieces(const char *name, const source_table *source)
{
	create_private(name, source,
	               psprintf("sensor %s, first_time int8 NOT NULL, last_time int8, part int4, "
	                        "points int4 NOT NULL, times bytea NOT NULL, "
	                        "series %s.opseries NOT NULL, PRIMARY KEY (sensor, last_time, part)",
	                        definitions_key_type(&source->sensors), sql_own_schema()));
	sql_run("ALTER TABLE %s ALTER times SET STORAGE external", name);
	sql_run("CREATE INDEX ON %s USING opst (series)", name);
}

static void
create_matches(const char *name, const source_table *source)
{
	bool has_sensor = source_has_sensor(source);

	sql_run("CREATE TABLE %s (sensor %s, start_time timestamptz, end_time timestamptz, "
	        "pattern %s.oppattern, relation text, found_at timestamptz DEFAULT now(), "
	        "PRIMARY KEY (%sstart_time, end_time, pattern, relation))",
	        name, has_sensor ? definitions_key_type(&source->sensors) : "text", sql_own_schema(),
	        has_sensor ? "sensor, " : "");
}

void
definitions_create(const followed *follow, const source_table *source, follow_part part)
{
	const char *name = followed_part_sql(follow, part);

	if (part == PART_LOG)
		create_log(name, source);
	else if (part == PART_STATE)
		create_keyless(name, source, follow_state_definition);
	else if (part == PART_PIECES)
		create_pieces(name, source);
	else if (part == PART_MATCHES)
		create_matches(name, source);
	else if (part == PART_DAYS)
		sql_run("CREATE VIEW %s AS %s", name, days_query(follow, source, "true"));
	else
	{
		sql_run("CREATE VIEW %s AS %s", name, days_changes_query(follow, source));
		sql_run("CREATE TRIGGER op_follow INSTEAD OF INSERT ON %s FOR EACH ROW "
		        "EXECUTE FUNCTION %s.op_follow_trigger()",
		        name, sql_own_schema());
	}
}
