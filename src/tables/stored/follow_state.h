/* The one row of a followed column's _op_info: what the last refresh saw and stored. */
#ifndef OPST_FOLLOW_STATE_H
#define OPST_FOLLOW_STATE_H

#include "server/compat.h"
#include "utils/snapshot.h"

#include "tables/source/source.h"

/* The points could differ if these do, with no change to the rows. */
typedef struct stored_columns
{
	int32 numbers[COLUMN_ROLES]; /* for a compound key its signature, made negative */
	Oid types[COLUMN_ROLES], collation;
} stored_columns;

/* It is stored as it lies in memory. No dump carries it, and any other format counts as none. */
typedef struct follow_facts
{
	stored_columns columns;
	uint64 log, pieces_table; /* their fingerprints */
	uint64 matches_table;     /* it changes when _matches may have been emptied */

	int64 points, pieces;
	time_range stored;        /* no stored point is outside it */
	TimestampTz refreshed_at; /* -infinity before the first */

	/* The times that a refresh in steps has still to store, and those of them that were logged. */
	time_range building, building_logged;

	/* The transaction that made a trigger or a log while writers could run, until they are gone. */
	TransactionId mended_by;

	bool was_moved;       /* the pieces are an earlier release's */
	bool has_long_sensor; /* one whose name does not fit in an index, and which is not stored */
	bool has_spellings;   /* some piece has rows that spell their sensor another way */
} follow_facts;

typedef struct follow_state
{
	bool found;
	TransactionId writer;
	follow_facts facts;

	/* Byteas that may be toasted, or 0. */
	Datum leaves;  /* see leaves.h */
	Datum writers; /* see refresh/settle.c */
} follow_state;

extern const char follow_state_columns[];

/* That of a column with nothing stored. */
extern follow_state follow_state_empty(void);

/* Whether the table is there, and as it was made. */
extern bool follow_state_is_sound(Oid table);

/* It gives the empty one if the table is not there, or the snapshot sees no row. */
extern void follow_state_read(follow_state *state, Oid table, Snapshot snapshot);

extern void follow_state_detoast(follow_state *state);
extern void follow_state_write(const follow_state *state, Oid table);

extern stored_columns follow_state_columns_of(const source_table *source);
extern bool follow_state_same_columns(const stored_columns *columns, const source_table *source);

#endif
