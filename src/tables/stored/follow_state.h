/* The one row of a followed column's _op_info table: what the last refresh saw and stored. */
#ifndef OPST_FOLLOW_STATE_H
#define OPST_FOLLOW_STATE_H

#include "server/compat.h"
#include "utils/snapshot.h"

#include "tables/source/source.h"

#define STATE_FORMAT 1
#define STATE_COLUMNS 15

extern const Oid follow_state_types[STATE_COLUMNS];
extern const char follow_state_definition[];

typedef struct follow_state
{
	bool found;
	bool is_local; /* written in this database for this source, and not brought by a restore */
	TransactionId writer;

	AttrNumber numbers[COLUMN_ROLES];
	const char *names[COLUMN_ROLES];
	const char *signature; /* of the columns */
	int64 points, pieces;
	TimestampTz refreshed_at; /* -infinity before the first */

	/* These may be 0. */
	Datum leaves;   /* a bytea: see leaves.h */
	Datum patterns; /* a text[] of a relation and a pattern each */
} follow_state;

/* Zeroes the state if the snapshot sees no row. */
extern void follow_state_read(follow_state *state, Relation table, Oid source, Snapshot snapshot);

/* Replaces the row, with the columns as the source has them now. */
extern void follow_state_write(const follow_state *state, Relation table,
                               const source_table *source);

/* It changes whenever the points could, with no change to the rows. */
extern char *follow_state_signature(const source_table *source);

#endif
