/*
 * A key of several columns. The key is the text of their row, such as (north,co2), written in
 * styles that no session changes. So everywhere else it is one sensor of type text.
 */
#ifndef OPST_COMPOUND_KEY_H
#define OPST_COMPOUND_KEY_H

#include "access/tupdesc.h"
#include "lib/stringinfo.h"
#include "nodes/pg_list.h"

#include "tables/source/sensor_key.h"

#define COMPOUND_MOST_COLUMNS 8

/* In place of a column's number, for the key as a whole. */
#define COMPOUND_COLUMN ((AttrNumber) -100)

typedef struct source_column
{
	AttrNumber number; /* InvalidAttrNumber if the source has no such column */
	const char *name;
	Oid type; /* not a domain */
	bool is_domain;
} source_column;

typedef struct compound_key
{
	int count;
	source_column columns[COMPOUND_MOST_COLUMNS];
	sensor_kind kinds[COMPOUND_MOST_COLUMNS];

	bool is_plain;    /* equal values have one text, whatever a session's settings */
	int unstable;     /* a column whose text may change with no change to the table, or -1 */
	uint32 signature; /* see compound_sign */

	/* The rest is private. */
	TupleDesc row;
	MemoryContext context, cache;
	sensor_kind bytes_kind;
	sensor_map *keys; /* by the bytes of the values */
	StringInfoData bytes;
} compound_key;

/* The columns that a name stands for: itself, unless it has commas and the table has no such. */
extern List *compound_names(Oid table, const char *name);
extern char *compound_join(List *names);

extern compound_key *compound_begin(int count);
extern void compound_add(compound_key *key, source_column column, int32 modifier, Oid collation);

/* Hashes all that the keys depend on beside the rows: the columns in a table, and enums' labels. */
extern void compound_sign(compound_key *key, Oid table);

/* It is 0 if all the values are NULL, and lasts until the next call. */
extern Datum compound_of_values(compound_key *key, const Datum *values, const bool *nulls);

/* Reads the text of a row. */
extern void compound_values(const compound_key *key, const char *text, Datum *values, bool *nulls);

/* The key that such a text means, newly allocated. */
extern Datum compound_of_text(const compound_key *key, const char *text);

#endif
