/*
 * The tables that hold a source's rows: itself, its partitions or its children. Rows can come and
 * go with no trigger firing, by TRUNCATE, ATTACH, DROP, a disabled trigger or a crash. Each of
 * those changes what is recorded here, and then the times that the table had and has are in doubt.
 */
#ifndef OPST_LEAVES_H
#define OPST_LEAVES_H

#include "storage/block.h"

#include "tables/source/ranges.h"
#include "tables/stored/followed.h"

typedef struct leaf
{
	Oid id, file;
	Oid compressed, compressed_file; /* see timescale.h */
	Oid trigger;                     /* InvalidOid unless every change to a row is logged */
	BlockNumber blocks;              /* as of the last refresh */
	BlockNumber unread;              /* where a refresh in steps goes on, or InvalidBlockNumber */
	uint64 version;   /* of the trigger, and of the table's descent from the source */
	uint64 run;       /* leaves_server_run if it is unlogged, or else 0 */
	time_range times; /* they cover its rows as of the last refresh */
} leaf;

typedef struct leaf_list
{
	leaf *leaves; /* by id */
	int count;
	bool is_single;      /* the source is a plain table with no children */
	bool has_pending;    /* a statement has changed rows, and its triggers are still to fire */
	const char *problem; /* why no stored copy can be trusted, or NULL */

	/* The list has every leaf that can have rows of these. `sensors` is NULL for all. */
	time_range times;
	const range_set *sensors;
} leaf_list;

/* Locks and lists the leaves of a scope. Their times are empty. */
extern void leaves_list(leaf_list *list, const followed *follow, source_table *source,
                        time_range times, const range_set *sensors);

/* Those of the last refresh. */
extern leaf_list leaves_recorded(const follow_state *state);

/* NULL if the list does not have it. */
extern leaf *leaves_find(const leaf_list *list, Oid table);

/* What has happened to a leaf since `before`, which is NULL if it is new; or NULL. */
extern const char *leaves_what_happened(const leaf *now, const leaf *before);

/*
 * Gives the leaves that have not changed what was recorded of them, and adds the times of all
 * others to `changes`. Returns what has happened to one of those, or NULL.
 */
extern const char *leaves_compare(leaf_list *list, const followed *follow, source_table *source,
                                  range_set *changes);

/* Records that a row was read from a table, which may have been attached since the listing. */
extern void leaves_note_row(leaf_list *list, Oid table, int64 time);

extern Datum leaves_to_bytes(const leaf_list *list);

/* The trigger by which a table logs its rows, or NULL. */
extern const own_trigger *leaves_trigger(Oid table, const followed *follow);

/* It changes whenever the server may have emptied its unlogged tables. */
extern uint64 leaves_server_run(void);

#endif
