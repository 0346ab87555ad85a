/*
 * The patterns that _matches is kept for. They are notes of its mark, so a dump keeps them with it.
 */
#ifndef OPST_PATTERNS_H
#define OPST_PATTERNS_H

#include "utils/array.h"

#include "core/match/match.h"
#include "tables/stored/followed.h"

typedef struct kept_pattern
{
	const char *relation, *ranks;

	/* The instants that were stored before it was given. It applies to them only as they change. */
	time_range passed_over;
} kept_pattern;

/* Those of a call. It refuses one that is too long for the table's key. */
extern List *patterns_given(ArrayType *patterns, match_relation relation);

/* Of texts that hold a relation, a space and the ranks; and back. */
extern List *patterns_of_texts(List *texts);
extern List *patterns_as_texts(List *patterns);

/* Those that are recorded. */
extern List *patterns_known(const followed *follow);

/* For a table with no such record: those that have matches, passing over all before the first. */
extern List *patterns_with_matches(Oid matches);

/* The one in a list with the same relation and ranks, or NULL. */
extern kept_pattern *patterns_find(List *patterns, const kept_pattern *wanted);

/* Adds those that are new, and returns whether there were any. */
extern bool patterns_add(List **known, List *given, time_range passed_over);

/* Removes some from the list, and their matches from the table. */
extern void patterns_forget(List **known, List *forgotten, Oid matches);

extern void patterns_record(const followed *follow, Oid matches, List *patterns);

#endif
