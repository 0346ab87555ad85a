/* The rows of the view op_followed. */
#include "postgres.h"

#include "access/relation.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "functions/support/call.h"
#include "tables/earlier/earlier.h"
#include "tables/query/reader.h"
#include "tables/source/citus.h"
#include "tables/stored/stale.h"

typedef struct point_counter
{
	point_sink sink;
	int64 points;
} point_counter;

static void
count_points(point_sink *sink, const chunk *points)
{
	((point_counter *) sink)->points += points->count;
}

/*
 * In each changed range, the rows or the stored points, whichever are more. So deletions count too.
 */
static int64
count_stale(const followed *follow, source_table *source, const range_set *changes)
{
	table_reader reader;
	piece_store pieces;
	bool stored = !ranges_are_everything(changes) &&
	              pieces_open(&pieces, followed_part(follow, PART_PIECES), &source->sensors,
	                          GetActiveSnapshot(), AccessShareLock);
	int64 stale = 0;

	reader_begin(&reader, source, stored ? &pieces : NULL, changes, &row_hooks_lenient);
	while (reader_next_sensor(&reader, NULL, false))
		for (size_t i = 0; i < reader.changed.count; i++)
		{
			point_counter now = {.sink.points = count_points}, before = now;

			reader_send(&reader, reader.changed.ranges[i], &now.sink);
			if (stored)
				pieces_send(&pieces, reader.key, reader.changed.ranges[i], &before.sink);
			stale += Max(now.points, before.points);
		}
	reader_end(&reader);
	if (stored)
		pieces_close(&pieces);
	return stored ? stale : Max(stale, follow->state.facts.points);
}

static int64
stored_bytes(const followed *follow)
{
	int64 bytes = 0;

	for (follow_part part = 0; part < FOLLOW_PARTS; part++)
	{
		Oid id = followed_part(follow, part);
		Relation table = OidIsValid(id) ? try_relation_open(id, AccessShareLock) : NULL;

		if (table == NULL)
			continue;
		bytes += DatumGetInt64(
			DirectFunctionCall1(pg_total_relation_size, ObjectIdGetDatum(RelationGetRelid(table))));
		relation_close(table, NoLock);
	}
	return bytes;
}

static void
put_or_null(call_rows *rows, Datum value, bool present)
{
	if (present)
		call_put(rows, value);
	else
		call_put_null(rows);
}

static void
put_string(call_rows *rows, const char *string)
{
	put_or_null(rows, string != NULL ? CStringGetTextDatum(string) : 0, string != NULL);
}

static void
put_name(call_rows *rows, const char *name)
{
	put_or_null(rows, name != NULL ? DirectFunctionCall1(namein, CStringGetDatum(name)) : 0,
	            name != NULL);
}

/* What is wrong though the answers are right and fast, or NULL. */
static const char *
lesser_problem(const followed *follow, const source_table *source)
{
	Oid matches = followed_part(follow, PART_MATCHES);

	if (follow->state.facts.has_long_sensor)
		return "a sensor's name is too long to be stored, or to have matches";
	if (!OidIsValid(matches))
		return "its table of matches is missing";
	if (stale_matches_were_emptied(follow))
		return "its table of matches has been emptied";
	if (source_has_sensor(source) && getBaseType(get_atttype(matches, 1)) != source->sensors.type)
		return "its table of matches still has the sensor's old type";
	return NULL;
}

static const char *
problem_of(const followed *follow, source_table *source, range_set *changes)
{
	const char *problem = stale_ranges(follow, source, ALL_TIME, NULL, changes);

	if (!source_is_readable(source, source->owner))
		return "the table's owner may not read it, so it cannot be refreshed";
	return problem != NULL ? problem : lesser_problem(follow, source);
}

/* The counts are NULL for one who may not see every row. */
static void
put_follow(call_rows *rows, const followed *follow)
{
	const follow_facts *facts = &follow->state.facts;
	const char *problem = "a followed column is missing, or its type will not do";
	source_table source;
	bool described = followed_describe(follow, &source);
	bool may_count =
		source_is_wholly_readable(&source, GetUserId()) &&
		(described || pg_class_aclcheck(source.id, GetUserId(), ACL_SELECT) == ACLCHECK_OK);
	int64 stale = facts->points;
	range_set changes;

	if (!source_is_readable(&source, GetUserId()))
		return;
	if (described)
		problem = problem_of(follow, &source, &changes);
	if (described && may_count)
		stale = count_stale(follow, &source, &changes);

	put_name(rows, follow->names[COLUMN_VALUE]);
	put_or_null(rows, Int64GetDatum(facts->points), may_count);
	put_or_null(rows, Int64GetDatum(stale), may_count);
	call_put(rows, Int64GetDatum(stored_bytes(follow)));
	put_or_null(rows, TimestampTzGetDatum(facts->refreshed_at),
	            !TIMESTAMP_NOT_FINITE(facts->refreshed_at));
	put_string(rows, problem);
	put_name(rows, follow->names[COLUMN_SENSOR]);
	put_name(rows, follow->names[COLUMN_TIME]);
	put_string(rows, follow->zone);
	put_string(rows, follow->unit);
	call_end_row(rows);
}

SCOPED_FUNCTION(op_followed_columns, RETURNS_VALUE)
{
	Oid id = PG_GETARG_OID(0);
	Relation table = NULL;
	List *follows;
	ListCell *cell;
	call_rows rows;

	call_rows_begin(&rows, fcinfo);
	if (pg_attribute_aclcheck_all(id, GetUserId(), ACL_SELECT, ACLMASK_ANY) == ACLCHECK_OK ||
	    (get_rel_name(id) != NULL && pg_class_aclcheck(id, GetUserId(), ACL_SELECT) == ACLCHECK_OK))
		table = try_relation_open(id, AccessShareLock);
	if (table == NULL)
		return (Datum) 0;
	follows = RELATION_IS_OTHER_TEMP(table) || citus_is_shard(id)
	              ? NIL
	              : earlier_or_present(id, GetActiveSnapshot());
	relation_close(table, follows != NIL ? NoLock : AccessShareLock);
	foreach (cell, follows)
		put_follow(&rows, lfirst(cell));
	return (Datum) 0;
}
