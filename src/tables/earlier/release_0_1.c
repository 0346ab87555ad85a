/* Reads the settings of 0.1.0, knows its tables, and keeps its _days table. */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"

#include "tables/earlier/release_0_1.h"
#include "tables/source/sql.h"
#include "tables/source/sql_table.h"
#include "tables/stored/day_cutter.h"
#include "tables/stored/private_table.h"

static char *
setting_of(Jsonb *settings, const char *key)
{
	JsonbValue *value =
		JB_ROOT_IS_OBJECT(settings)
			? getKeyJsonValueFromContainer(&settings->root, key, (int) strlen(key), NULL)
			: NULL;

	return value != NULL && value->type == jbvString
	           ? pnstrdup(value->val.string.val, value->val.string.len)
	           : NULL;
}

static followed *
of_trigger(const own_trigger *trigger)
{
	Jsonb *settings = DatumGetJsonbP(
		DirectFunctionCall1(jsonb_in, CStringGetDatum(linitial(trigger->arguments))));
	followed *follow = palloc(sizeof(followed));
	const char *days = setting_of(settings, "days");

	*follow = (followed){.source = trigger->table,
	                     .id = "",
	                     .zone = setting_of(settings, "zone"),
	                     .unit = "s",
	                     .state = follow_state_empty(),
	                     .is_earlier = true};
	if (follow->zone == NULL || days == NULL || strlen(days) <= strlen("_days"))
		return NULL;
	follow->base = pnstrdup(days, strlen(days) - strlen("_days"));
	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		char *name = setting_of(settings, followed_column_notes[role]);

		if (name == NULL)
			return NULL;
		follow->aliases[role] = list_make1(name);
	}
	followed_find_columns(follow);
	release_0_1_find_tables(follow, get_rel_namespace(trigger->table));
	return follow;
}

followed *
release_0_1_followed(List *triggers)
{
	ListCell *cell;

	foreach (cell, triggers)
	{
		const own_trigger *trigger = lfirst(cell);

		if (list_length(trigger->arguments) == 1 && !TRIGGER_FOR_ROW(trigger->type))
			return of_trigger(trigger);
	}
	return NULL;
}

/* InvalidOid unless it is a table that begins with these columns. */
static Oid
table_with(const followed *follow, Oid schema, follow_part part, const char *const *columns,
           int count)
{
	Oid table = get_relname_relid(psprintf("%s_%s", follow->base, parts_names[part]), schema);

	for (int i = 0; i < count; i++)
		if (get_rel_relkind(table) != RELKIND_RELATION || get_attnum(table, columns[i]) != i + 1)
			return InvalidOid;
	return OidIsValid(parts_source_of(table, NULL)) ? InvalidOid : table;
}

void
release_0_1_find_tables(followed *follow, Oid schema)
{
	static const char *const match_columns[] = {"sensor",  "start_time", "end_time",
	                                            "pattern", "relation",   "found_at"};
	static const char *const day_columns[] = {"sensor", "day", "series"};
	Oid days = table_with(follow, schema, PART_DAYS, day_columns, 3);
	Oid changes = table_with(follow, schema, PART_CHANGES, day_columns, 2);

	follow->earlier_parts[PART_MATCHES] =
		table_with(follow, schema, PART_MATCHES, match_columns, lengthof(match_columns));
	if (OidIsValid(days) && OidIsValid(changes) &&
	    OidIsValid(private_table_btree(days, (AttrNumber[]){1, 2}, 2)))
	{
		follow->earlier_parts[PART_DAYS] = days;
		follow->earlier_parts[PART_CHANGES] = changes;
	}
}

static Oid
days_table(const followed *follow)
{
	Oid table = followed_part(follow, PART_DAYS);

	return get_rel_relkind(table) == RELKIND_RELATION ? table : InvalidOid;
}

TimestampTz
release_0_1_last_day(const followed *follow, source_table *source)
{
	Oid table = days_table(follow);
	const char *days;
	sql_role role;
	DateADT last;

	if (!OidIsValid(table))
		return DT_NOBEGIN;
	sql_become_owner(&role, table);
	days = linitial(sql_strings("SELECT pg_catalog.max(day) - date '2000-01-01' FROM %s "
	                            "WHERE pg_catalog.isfinite(day)",
	                            sql_relation(table)));
	sql_revert(&role);
	if (days == NULL)
		return DT_NOBEGIN;
	last = pg_strtoint32(days);
	return axis_instant(&source->axis, axis_days(&source->axis, last, last).last);
}

typedef struct day_keeper
{
	day_cutter cutter;
	piece_store *pieces;
	sql_table *parts, *touched;
	Oid key_type;
	int64 place;

	/* What is being read. */
	Datum key;
	DateADT first, last;
} day_keeper;

static void
add_part(day_cutter *cutter, DateADT day, const chunk *points)
{
	day_keeper *keeper = (day_keeper *) cutter;
	Datum series;

	if (day < keeper->first || day > keeper->last)
		return;
	series = day_cutter_series(cutter, points);
	sql_table_add(keeper->parts, (Datum[]){keeper->key, DateADTGetDatum(day),
	                                       Int64GetDatum(keeper->place++), series});
	pfree(DatumGetPointer(series));
}

/* Two ranges can touch one day, so it leaves out the days up to `done`. */
static void
read_days(day_keeper *keeper, Datum key, time_range times, const DateADT *done)
{
	DateADT first, last;

	times = axis_whole_days(keeper->cutter.axis, times, &first, &last);
	if (done != NULL && *done >= last)
		return;
	keeper->first = done != NULL ? Max(first, *done + 1) : first;
	keeper->last = last;
	keeper->key = sensor_as_type(keeper->pieces->kind, key, keeper->key_type);
	sql_table_add(keeper->touched, (Datum[]){keeper->key, DateADTGetDatum(keeper->first),
	                                         DateADTGetDatum(keeper->last)});
	pieces_send(keeper->pieces, key, times, &keeper->cutter.sink);
}

static void
write_days(day_keeper *keeper, Oid table, bool whole)
{
	const char *name = sql_relation(table), *schema = sql_own_schema();
	const char *equal = sql_equality(keeper->key_type);
	const char *touched = psprintf(
		"USING touched AS t WHERE t.sensor %s old.sensor AND old.day BETWEEN t.first AND t.last",
		equal);
	sql_role role;

	sql_become_owner(&role, table);
	sql_set("client_min_messages", "warning");
	sql_table_run(
		psprintf(
			"WITH gone AS (DELETE FROM %s AS old %s"
			"  AND NOT EXISTS (SELECT FROM parts AS p"
			"    WHERE p.sensor %s old.sensor AND p.day = old.day)) "
			"INSERT INTO %s AS old (sensor, day, series) "
			"SELECT sensor, day, %s.opseries_agg(series ORDER BY place) FROM parts GROUP BY 1, 2 "
			"ON CONFLICT (sensor, day) DO UPDATE SET series = excluded.series "
			"WHERE old.series OPERATOR(%s.<>) excluded.series",
			name, whole ? "WHERE true" : touched, equal, name, schema, schema),
		list_make2(keeper->parts, keeper->touched), NULL);
	sql_revert(&role);
}

void
release_0_1_update_days(const followed *follow, source_table *source, piece_store *pieces,
                        const range_set *changes)
{
	Oid table = days_table(follow);
	day_keeper keeper = {.pieces = pieces};
	sql_column sensor;
	Datum key;

	if (!OidIsValid(table) || !source_has_sensor(source) ||
	    (changes != NULL && changes->count == 0))
		return;
	sensor = sql_column_of(table, "sensor");
	keeper.key_type = sensor.type;
	keeper.parts = sql_table_begin("parts",
	                               (sql_column[]){sensor,
	                                              {"day", DATEOID, InvalidOid},
	                                              {"place", INT8OID, InvalidOid},
	                                              {"series", sql_own_type("opseries"), InvalidOid}},
	                               4);
	keeper.touched = sql_table_begin(
		"touched",
		(sql_column[]){sensor, {"first", DATEOID, InvalidOid}, {"last", DATEOID, InvalidOid}}, 3);
	day_cutter_begin(&keeper.cutter, &source->axis, add_part);
	for (bool more = changes == NULL && pieces_next_sensor(pieces, NULL, &key); more;
	     more = pieces_next_sensor(pieces, &key, &key))
		read_days(&keeper, key, ALL_TIME, NULL);
	for (size_t i = 0; changes != NULL && i < changes->count; i++)
		read_days(&keeper, changes->ranges[i].key, changes->ranges[i].times,
		          i > ranges_find(changes, changes->ranges[i].key, false) ? &keeper.last : NULL);
	write_days(&keeper, table, changes == NULL);
	sql_table_end(keeper.parts);
	sql_table_end(keeper.touched);
}
