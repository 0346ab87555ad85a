/* Keeps the _matches table in step with the pieces. */
#ifndef OPST_MATCHES_H
#define OPST_MATCHES_H

#include "tables/stored/followed.h"
#include "tables/stored/pieces.h"

/*
 * Upkeep such as VACUUM FULL makes a refresh go over rows that have not changed. Their matches may
 * be absent on purpose: they are older than the pattern, or a user has deleted them. So of those
 * that touch no logged change, it adds only these.
 */
typedef enum unlogged_matches
{
	ADD_NONE,
	ADD_NEW,      /* those that the pieces did not have before */
	ADD_EXPECTED, /* with no such pieces to ask: those that the pattern has not passed over */
	ADD_ALL
} unlogged_matches;

typedef struct match_keeper
{
	const followed *follow;
	source_table *source;
	List *patterns;
	piece_store *pieces; /* with the refresh's own writes */
	piece_store *before; /* without them, for ADD_NEW */
	const range_set *logged;
	unlogged_matches unlogged;
} match_keeper;

/*
 * Of the matches that touch a tidy set of sensors' ranges, or of all, removes and adds what is due.
 */
extern void matches_update(const match_keeper *keeper, const range_set *changes);

/* Removes the matches within some times of the sensors that have no stored point there. */
extern void matches_remove_absent(const match_keeper *keeper, time_range times);

#endif
