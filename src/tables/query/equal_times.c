/* The likely column is one that parts those rows into the fewest series with no equal times. */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "tables/query/equal_times.h"
#include "tables/source/row_query.h"
#include "tables/source/row_sql.h"

#define SAMPLED_POINTS 32
#define MANY_TIES 8
#define MOST_CANDIDATES 16

static void
look_at(tie_watch *watch, const chunk *points)
{
	const time_header *line = points->time_block != NULL ? &points->time_block->header : NULL;
	chunk head = chunk_slice(points, 0, Min(points->count, SAMPLED_POINTS));
	int64 times[SAMPLED_POINTS];
	uint32 ties = 0;

	if (line != NULL && line->bits == 0 && line->step * line->unit != 0)
		return;
	chunk_read_times(&head, times);
	for (uint32 i = 1; i < head.count; i++)
		ties += times[i] == times[i - 1];
	if (ties < MANY_TIES)
		return;
	watch->is_found = true;
	watch->key = sensor_copy(watch->kind, watch->current, CurrentMemoryContext);
	watch->times = (time_range){times[0], times[head.count - 1]};
}

static void
take_points(point_sink *sink, const chunk *points)
{
	tie_watch *watch = (tie_watch *) sink;

	if (!watch->is_found && points->count > MANY_TIES)
		look_at(watch, points);
	if (watch->next != NULL)
		watch->next->points(watch->next, points);
	sink->is_full = watch->next == NULL || watch->next->is_full;
}

static void
take_end(point_sink *sink)
{
	point_sink *next = ((tie_watch *) sink)->next;

	next->end(next);
	sink->is_full = next->is_full;
}

static void
take_begin(point_sink *sink, Datum key)
{
	tie_watch *watch = (tie_watch *) sink;

	watch->current = key;
	if (watch->next != NULL && watch->next->begin != NULL)
		watch->next->begin(watch->next, key);
}

point_sink *
tie_watch_begin(tie_watch *watch, const sensor_kind *kind, point_sink *next)
{
	watch->sink = (point_sink){.points = take_points, .end = take_end, .begin = take_begin};
	watch->next = next;
	watch->kind = kind;
	return &watch->sink;
}

static bool
is_in_use(const source_table *source, AttrNumber number)
{
	for (int i = 0; i < source_sensor_columns(source); i++)
		if (source_sensor_column(source, i)->number == number)
			return true;
	return number == source->columns[COLUMN_TIME].number ||
	       number == source->columns[COLUMN_VALUE].number;
}

/* The names of the other columns that the user may read and that could be a key, words first. */
static List *
candidates_of(const source_table *source)
{
	Relation table = relation_open(source->id, NoLock);
	bool reads_all = pg_class_aclcheck(source->id, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
	List *words = NIL, *others = NIL;

	for (int i = 0; i < RelationGetNumberOfAttributes(table); i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(table), i);
		Oid type = column->attisdropped ? InvalidOid : getBaseType(column->atttypid);

		if (!OidIsValid(type) || is_in_use(source, column->attnum) ||
		    !(reads_all || pg_attribute_aclcheck(source->id, column->attnum, GetUserId(),
		                                         ACL_SELECT) == ACLCHECK_OK))
			continue;
		if (TypeCategory(type) == TYPCATEGORY_STRING || type_is_enum(type))
			words = lappend(words, pstrdup(NameStr(column->attname)));
		else if (type == INT2OID || type == INT4OID || type == INT8OID || type == UUIDOID ||
		         type == BOOLOID)
			others = lappend(others, pstrdup(NameStr(column->attname)));
	}
	relation_close(table, NoLock);
	return list_truncate(list_concat(words, others), MOST_CANDIDATES);
}

/* NULL if none parts the rows. Where they are too slow to find again, it is the first candidate. */
static const char *
likely_column(const tie_watch *watch, source_table *source)
{
	const char *time = row_sql_column(&source->columns[COLUMN_TIME]), *best = NULL;
	List *names = candidates_of(source);
	int64 *counts, best_pairs = 0, best_values = 0;
	StringInfoData outputs;
	ListCell *cell;

	if (names == NIL)
		return NULL;
	initStringInfo(&outputs);
	appendStringInfo(&outputs, "pg_catalog.count(DISTINCT %s), pg_catalog.count(*)", time);
	foreach (cell, names)
		appendStringInfo(&outputs,
		                 ", pg_catalog.count(DISTINCT ROW(%1$s)), "
		                 "pg_catalog.count(DISTINCT ROW(%1$s, %2$s))",
		                 quote_identifier(lfirst(cell)), time);
	counts = row_query_count(source, watch->key, watch->times, outputs.data);
	if (counts == NULL)
		return linitial(names);
	foreach (cell, names)
	{
		int64 values = counts[2 + 2 * foreach_current_index(cell)];
		int64 pairs = counts[3 + 2 * foreach_current_index(cell)];

		/* A column that differs in every row, as an id does, makes no series. */
		if (pairs > counts[0] && (values < counts[1] || counts[0] == 1) &&
		    (pairs > best_pairs || (pairs == best_pairs && values < best_values)))
		{
			best = lfirst(cell);
			best_pairs = pairs;
			best_values = values;
		}
	}
	return best;
}

static const char *
hint_for(const tie_watch *watch, source_table *source)
{
	const char *likely = likely_column(watch, source);
	List *key = NIL;

	if (likely == NULL)
		return "If they are several series, name all the columns that tell them apart in "
			   "sensor_column.";
	for (int i = 0; i < source_sensor_columns(source); i++)
		key = lappend(key, (char *) source_sensor_column(source, i)->name);
	return psprintf(
		"If column \"%s\" tells series apart, give sensor_column => %s.", likely,
		quote_literal_cstr(key != NIL ? compound_join(lappend(key, (char *) likely)) : likely));
}

void
tie_watch_report(const tie_watch *watch, source_table *source)
{
	static TimestampTz told_statement;
	static Oid told_table;
	const char *hint;
	text *sensor;

	if (!watch->is_found || source->holds_series || !message_level_is_interesting(NOTICE) ||
	    (told_statement == GetCurrentStatementStartTimestamp() && told_table == source->id))
		return;
	told_statement = GetCurrentStatementStartTimestamp();
	told_table = source->id;
	sensor = sensor_text(&source->sensors, watch->key);
	hint = hint_for(watch, source);
	ereport(NOTICE,
	        (errmsg("%s has many rows with equal times%s", source->name,
	                sensor != NULL ? psprintf(" in sensor \"%s\"", text_to_cstring(sensor)) : ""),
	         errdetail("They are read as one series."), errhint("%s", hint)));
}
