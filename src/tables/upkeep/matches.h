/* The _matches table, and the patterns that it is kept for. */
#ifndef OPST_MATCHES_H
#define OPST_MATCHES_H

#include "utils/array.h"

#include "core/match/match.h"
#include "tables/stored/pieces.h"

/* A pattern is kept as text: its relation, a space, and its ranks. */

/* Those of a call. It refuses one that is too long for the table's key. */
extern List *matches_given(ArrayType *patterns, match_relation relation);

/* Every pattern that has been given before. */
extern List *matches_known(const followed *follow);

/* Adds those that are new, and returns whether there were any. */
extern bool matches_add(List **known, List *given);

extern Datum matches_to_array(List *patterns);

typedef struct match_keeper
{
	const followed *follow;
	source_table *source;
	piece_store *pieces; /* with the refresh's own writes */
	List *patterns;
} match_keeper;

/* Makes the matches that touch some ranges those that the pieces have. */
extern void matches_update(const match_keeper *keeper, const range_set *changes);

/* Removes every match that the pieces do not have, and with `add` adds all that they do. */
extern void matches_update_all(const match_keeper *keeper, bool add);

#endif
