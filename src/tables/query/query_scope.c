/* Reads the arguments that choose a table's columns, sensors and times. */
#include "postgres.h"

#include "access/relation.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "tables/earlier/earlier.h"
#include "tables/query/query.h"
#include "tables/source/time_unit.h"
#include "types/arrays.h"

static bool
same_name(const char *a, const char *b)
{
	return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

/* A list may be spelt in several ways. */
static bool
same_columns(const followed *follow, column_role role, const char *name)
{
	return same_name(name, follow->names[role]) ||
	       strcmp(compound_join(followed_columns_of(follow, role, name)),
	              compound_join(followed_columns_of(follow, role, follow->names[role]))) == 0;
}

/* The follow of the value column that was named or is the default, or else the first. */
static const followed *
closest_follow(List *follows, const char *value)
{
	const followed *first = NULL;
	ListCell *cell;

	foreach (cell, follows)
	{
		const followed *follow = lfirst(cell);

		if (!followed_has_columns(follow))
			continue;
		if (same_name(follow->names[COLUMN_VALUE],
		              value != NULL ? value : source_default_names[COLUMN_VALUE]))
			return follow;
		first = first != NULL ? first : follow;
	}
	return first;
}

source_choice
query_choose_columns(Relation table, const char *const *given, Snapshot snapshot,
                     const followed **chosen)
{
	const followed *follow =
		closest_follow(earlier_or_present(RelationGetRelid(table), snapshot), given[COLUMN_VALUE]);
	source_choice choice = {.per_second = 1, .zone = session_timezone};

	*chosen = follow != NULL && !follow->is_earlier ? follow : NULL;
	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		choice.names[role] = given[role] != NULL ? given[role]
		                     : follow != NULL    ? follow->names[role]
		                                         : source_default_names[role];
		if (follow != NULL && !same_columns(follow, role, choice.names[role]))
			*chosen = NULL;
	}
	if (given[COLUMN_SENSOR] == NULL && follow == NULL &&
	    get_attnum(RelationGetRelid(table), choice.names[COLUMN_SENSOR]) == InvalidAttrNumber)
		choice.names[COLUMN_SENSOR] = NULL;
	if (follow != NULL && same_name(choice.names[COLUMN_TIME], follow->names[COLUMN_TIME]))
		choice.per_second = axis_per_second(follow->unit);
	return choice;
}

/* Stored times that are all small spare looking at the rows. */
static void
choose_unit(table_query *query, TimestampTz since, TimestampTz until)
{
	source_table *source = &query->source;
	const follow_facts *facts = query->follow != NULL ? &query->follow->state.facts : NULL;

	if (time_unit_is_in_doubt(source) &&
	    (facts == NULL || facts->points == 0 || facts->stored.last >= TIME_UNIT_LEAST_MILLISECONDS))
		source->axis.per_second =
			axis_per_second(time_unit_of_rows(source, axis_between(&source->axis, since, until)));
}

static Datum
read_sensor(const source_table *source, char *text)
{
	Datum key;

	if (source->sensors.compound == NULL)
		return sensor_key_of_text(&source->sensors, text);
	if (!sensor_try_key_of_text(&source->sensors, text, &key))
		ereport(ERROR,
		        (errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
		         errmsg("sensor \"%s\" is not a row of the columns (%s)", text,
		                source->columns[COLUMN_SENSOR].name),
		         errhint("Write it as results give it, as in sensors => ARRAY['(north,co2)'].")));
	return key;
}

/* A NULL names no sensor. */
static range_set *
read_sensors(source_table *source, ArrayType *array)
{
	range_set *sensors = palloc(sizeof(range_set));
	array_cursor cursor;
	Datum element;

	if (!source_has_sensor(source))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("%s has no sensor column to choose sensors by", source->name),
		                errhint("Name one with sensor_column, or leave sensors out.")));
	ranges_begin(sensors, &source->sensors);
	for (int left = arrays_begin(&cursor, array); left > 0; left--)
		if (arrays_next(&cursor, &element))
			ranges_add(sensors, read_sensor(source, TextDatumGetCString(element)), ALL_TIME);
	ranges_tidy(sensors, 1);
	return sensors;
}

void
query_begin_beside(table_query *query, const table_query *other, range_set *sensors,
                   time_range times)
{
	*query = (table_query){.source = other->source,
	                       .follow = other->follow,
	                       .times = times,
	                       .sensors = sensors,
	                       .is_read_again = true};
}

void
query_begin(table_query *query, FunctionCallInfo fcinfo, int scope)
{
	Relation table = source_lock(PG_GETARG_OID(0), AccessShareLock);
	TimestampTz since =
		PG_ARGISNULL(scope + SCOPE_SINCE) ? DT_NOBEGIN : PG_GETARG_TIMESTAMPTZ(scope + SCOPE_SINCE);
	TimestampTz until =
		PG_ARGISNULL(scope + SCOPE_UNTIL) ? DT_NOEND : PG_GETARG_TIMESTAMPTZ(scope + SCOPE_UNTIL);
	const char *given[COLUMN_ROLES];
	source_choice choice;

	*query = (table_query){.notices_ties = true};
	for (int role = 0; role < COLUMN_ROLES; role++)
		given[role] = PG_ARGISNULL(scope + SCOPE_COLUMNS + role)
		                  ? NULL
		                  : NameStr(*PG_GETARG_NAME(scope + SCOPE_COLUMNS + role));
	choice = query_choose_columns(table, given, GetActiveSnapshot(), &query->follow);
	source_describe(&query->source, table, &choice);
	if (!source_is_readable(&query->source, GetUserId()))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("permission denied for table %s", RelationGetRelationName(table)),
		                errhint("You need USAGE on its schema, and SELECT on its sensor, time and "
		                        "value columns.")));
	relation_close(table, NoLock);

	choose_unit(query, since, until);
	query->times = axis_between(&query->source.axis, since, until);
	if (!PG_ARGISNULL(scope + SCOPE_SENSORS))
		query->sensors = read_sensors(&query->source, PG_GETARG_ARRAYTYPE_P(scope + SCOPE_SENSORS));
	if (!PG_ARGISNULL(scope + SCOPE_MAX_GAP))
	{
		query->max_gap = palloc(sizeof(calendar_gap));
		calendar_gap_begin(query->max_gap, PG_GETARG_INTERVAL_P(scope + SCOPE_MAX_GAP),
		                   session_timezone);
	}
}
