/* The list of patterns that op_refresh remembers. */
#include "postgres.h"

#include "access/toast_internals.h"
#include "utils/builtins.h"

#include "functions/call.h"
#include "tables/source/sql.h"
#include "tables/upkeep/matches.h"
#include "types/arrays.h"
#include "types/pattern.h"

/* What a btree's entry leaves beside the sensor and the times. */
#define KEY_BYTES 2600

extern PGDLLEXPORT Datum oppattern_out(PG_FUNCTION_ARGS);

static void
check_size(struct varlena *pattern)
{
	Datum compressed;

	if (VARSIZE(pattern) <= KEY_BYTES)
		return;
	compressed = toast_compress_datum(PointerGetDatum(pattern), TOAST_PGLZ_COMPRESSION);
	if (compressed == (Datum) 0 || VARSIZE(DatumGetPointer(compressed)) > KEY_BYTES)
		ereport(
			ERROR,
			(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		     errmsg("pattern of %u points is too long for the _matches table",
		            pattern_open(pattern).count),
		     errhint("Call op_refresh with no patterns, and op_find, which takes any length.")));
}

List *
matches_given(ArrayType *patterns, match_relation relation)
{
	List *given = NIL;
	array_cursor cursor;
	Datum element;

	for (int left = arrays_begin(&cursor, patterns); left > 0; left--)
		if (arrays_next(&cursor, &element))
		{
			check_size(PG_DETOAST_DATUM(element));
			given = lappend(given,
			                psprintf("%s %s", call_relation_name(relation),
			                         DatumGetCString(DirectFunctionCall1(oppattern_out, element))));
		}
	return given;
}

/* With no record, as for a table followed under 0.1.0, they are those that have matches. */
List *
matches_known(const followed *follow)
{
	Oid table = followed_part(follow, PART_MATCHES);
	List *known = NIL;
	array_cursor cursor;
	sql_role role;
	Datum element;

	if (follow->state.patterns != (Datum) 0)
	{
		for (int left = arrays_begin(&cursor, DatumGetArrayTypeP(follow->state.patterns)); left > 0;
		     left--)
			if (arrays_next(&cursor, &element))
				known = lappend(known, TextDatumGetCString(element));
	}
	else if (OidIsValid(table))
	{
		sql_become(&role, sql_owner(table));
		known = sql_strings("SELECT DISTINCT concat(relation, ' ', pattern) FROM %s",
		                    sql_relation(table));
		sql_revert(&role);
	}
	return known;
}

static int
compare_strings(const ListCell *a, const ListCell *b)
{
	return strcmp(lfirst(a), lfirst(b));
}

bool
matches_add(List **known, List *given)
{
	List *all = list_concat_copy(*known, given);
	int before = list_length(*known);
	ListCell *cell;

	list_sort(all, compare_strings);
	*known = NIL;
	foreach (cell, all)
		if (*known == NIL || strcmp(llast(*known), lfirst(cell)) != 0)
			*known = lappend(*known, lfirst(cell));
	return list_length(*known) > before;
}

Datum
matches_to_array(List *patterns)
{
	ArrayBuildState *array = initArrayResult(TEXTOID, CurrentMemoryContext, true);
	ListCell *cell;

	foreach (cell, patterns)
		accumArrayResult(array, CStringGetTextDatum(lfirst(cell)), false, TEXTOID,
		                 CurrentMemoryContext);
	return makeArrayResult(array, CurrentMemoryContext);
}
