/* Reads, changes and records the patterns whose matches are kept. */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "functions/support/call.h"
#include "tables/source/sql.h"
#include "tables/stored/pieces.h"
#include "tables/upkeep/patterns.h"
#include "tables/upkeep/triggers.h"
#include "types/arrays.h"
#include "types/pattern.h"

/* What a btree's entry leaves beside a short sensor and the times. */
#define KEY_BYTES 2600

extern PGDLLEXPORT Datum oppattern_out(PG_FUNCTION_ARGS);

static kept_pattern *
make_pattern(const char *relation, const char *ranks, time_range passed_over)
{
	kept_pattern *pattern = palloc(sizeof(kept_pattern));

	*pattern = (kept_pattern){relation, ranks, passed_over};
	return pattern;
}

List *
patterns_given(ArrayType *patterns, match_relation relation)
{
	List *given = NIL;
	array_cursor cursor;
	Datum element;

	for (int left = arrays_begin(&cursor, patterns); left > 0; left--)
	{
		if (!arrays_next(&cursor, &element))
			continue;
		if (pieces_index_bytes(element, -1) > KEY_BYTES)
			ereport(
				ERROR,
				(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			     errmsg("pattern of %u points is too long for the _matches table",
			            pattern_open(PG_DETOAST_DATUM(element)).count),
			     errhint(
					 "Call op_refresh with no patterns, and op_find, which takes any length.")));
		given = lappend(given,
		                make_pattern(call_relation_name(relation),
		                             DatumGetCString(DirectFunctionCall1(oppattern_out, element)),
		                             NO_TIME));
	}
	return given;
}

/*
 * A pattern's text is its ranks, and then perhaps the first and last instants for which it does not
 * apply, each after a space.
 */
List *
patterns_of_texts(List *texts)
{
	List *patterns = NIL;
	ListCell *cell;

	foreach (cell, texts)
	{
		char *text = lfirst(cell), *ranks = text + strcspn(text, " ");
		char *end = ranks + strcspn(ranks, "}"), *last;
		time_range passed_over = NO_TIME;

		if (*end != '}')
			continue;
		if (end[1] == ' ')
		{
			passed_over.first = strtoi64(end + 1, &last, 10);
			passed_over.last = strtoi64(last, NULL, 10);
		}
		patterns = lappend(patterns, make_pattern(pnstrdup(text, ranks - text),
		                                          pnstrdup(ranks + 1, end - ranks), passed_over));
	}
	return patterns;
}

List *
patterns_as_texts(List *patterns)
{
	List *texts = NIL;
	ListCell *cell;

	foreach (cell, patterns)
	{
		const kept_pattern *pattern = lfirst(cell);

		texts = lappend(texts, psprintf("%s %s", pattern->relation, pattern->ranks));
	}
	return texts;
}

List *
patterns_known(const followed *follow)
{
	const own_trigger *mark =
		parts_mark_trigger(followed_part(follow, PART_MATCHES), PART_MATCHES, follow->key);

	return mark != NULL ? patterns_of_texts(own_trigger_notes(mark, "pattern")) : NIL;
}

List *
patterns_with_matches(Oid matches)
{
	sql_role role;
	List *texts;

	sql_become_owner(&role, matches);
	texts = sql_strings("SELECT pg_catalog.concat(relation, ' ', pattern, ' " INT64_FORMAT " ', "
	                    "(1000000 * extract(epoch FROM pg_catalog.min(end_time) - '2000-01-01 "
	                    "00:00+00'))::int8 - 1) "
	                    "FROM %s WHERE pg_catalog.isfinite(end_time) GROUP BY relation, pattern",
	                    PG_INT64_MIN, sql_relation(matches));
	sql_revert(&role);
	return patterns_of_texts(texts);
}

kept_pattern *
patterns_find(List *patterns, const kept_pattern *wanted)
{
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	foreach (cell, patterns)
	{
		kept_pattern *pattern = lfirst(cell);

		if (strcmp(pattern->ranks, wanted->ranks) == 0 &&
		    strcmp(pattern->relation, wanted->relation) == 0)
			return pattern;
	}
	return NULL;
}

bool
patterns_add(List **known, List *given, time_range passed_over)
{
	int before = list_length(*known);
	ListCell *cell;

	foreach (cell, given)
	{
		const kept_pattern *pattern = lfirst(cell);

		if (patterns_find(*known, pattern) == NULL)
			*known = lappend(*known, make_pattern(pattern->relation, pattern->ranks, passed_over));
	}
	return list_length(*known) > before;
}

void
patterns_forget(List **known, List *forgotten, Oid matches)
{
	ListCell *cell;

	foreach (cell, forgotten)
	{
		kept_pattern *pattern = patterns_find(*known, lfirst(cell));
		sql_role role;

		if (pattern == NULL)
			continue;
		*known = list_delete_ptr(*known, pattern);
		sql_become_owner(&role, matches);
		sql_run("DELETE FROM %s WHERE pattern OPERATOR(%s.=) %s::%s.oppattern AND relation = %s",
		        sql_relation(matches), sql_own_schema(), quote_literal_cstr(pattern->ranks),
		        sql_own_schema(), quote_literal_cstr(pattern->relation));
		sql_revert(&role);
	}
}

void
patterns_record(const followed *follow, Oid matches, List *patterns)
{
	List *notes = NIL;
	ListCell *cell;

	foreach (cell, patterns)
	{
		const kept_pattern *pattern = lfirst(cell);

		notes = lappend(
			notes, psprintf("pattern=%s %s%s", pattern->relation, pattern->ranks,
		                    time_is_empty(pattern->passed_over)
		                        ? ""
		                        : psprintf(" " INT64_FORMAT " " INT64_FORMAT,
		                                   pattern->passed_over.first, pattern->passed_over.last)));
	}
	triggers_write_mark(follow, matches, PART_MATCHES, notes);
}
