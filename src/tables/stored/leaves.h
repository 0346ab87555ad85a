/*
 * The tables that hold a source's rows: itself, its partitions or its children. Rows can come and
 * go with no trigger firing, by TRUNCATE, ATTACH, DROP or a disabled trigger. Each of those changes
 * what is recorded here, and then the times that the table had and has are in doubt.
 */
#ifndef OPST_LEAVES_H
#define OPST_LEAVES_H

#include "tables/source/ranges.h"
#include "tables/stored/followed.h"

typedef struct leaf
{
	Oid id, file;
	Oid compressed, compressed_file; /* see timescale.h */
	Oid trigger;                     /* InvalidOid unless every change to a row is logged */
	TransactionId version;           /* of the trigger's catalog row */
	time_range times;                /* they cover its rows as of the last refresh */
} leaf;

typedef struct leaf_list
{
	leaf *leaves; /* by id */
	int count;
	bool is_single;      /* the source is a plain table with no children */
	bool has_pending;    /* a statement has changed rows, and its triggers are still to fire */
	const char *problem; /* why no stored copy can be trusted, or NULL */
} leaf_list;

/* Locks them. Their times are empty. */
extern void leaves_list(leaf_list *list, const followed *follow);

/*
 * Gives the leaves that have not changed their times, and adds those of all others to `changes`.
 * Returns what has happened to one of them, or NULL.
 */
extern const char *leaves_compare(leaf_list *list, const follow_state *state, source_table *source,
                                  range_set *changes);

/* Records that a row was read from a table, which may have been attached since the listing. */
extern void leaves_note_row(leaf_list *list, Oid table, int64 time);

extern Datum leaves_to_bytes(const leaf_list *list);

/* The trigger by which a table writes to a log, or NULL. */
extern const Trigger *leaves_trigger(Relation table, const followed *follow);

#endif
