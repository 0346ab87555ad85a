/* A followed column: how it was set up, and the relations that op_follow made for it. */
#ifndef OPST_FOLLOWED_H
#define OPST_FOLLOWED_H

#include "tables/source/source.h"
#include "tables/stored/follow_state.h"
#include "tables/stored/parts.h"

typedef struct followed
{
	Oid source;

	/* The notes of the settings trigger. */
	const char *id;   /* the row triggers carry it */
	const char *key;  /* the parts carry it */
	const char *base; /* of the parts' names */
	const char *zone, *unit;
	List *aliases[COLUMN_ROLES]; /* each name that a column has had */

	const char
		*names[COLUMN_ROLES]; /* the first alias that is a column; the sensor's may be NULL */
	List *tied;
	follow_state state;

	/* Set while it has the form of an earlier release, whose relations are then these. */
	bool is_earlier;
	Oid earlier_parts[FOLLOW_PARTS];
} followed;

extern const char *const followed_column_notes[COLUMN_ROLES];

/*
 * The followed columns of a table, the first followed first. It takes no lock on the table. With
 * no snapshot it reads no state, and takes no lock at all.
 */
extern List *followed_list(Oid source, Snapshot snapshot);

/* Puts a list in that order. */
extern void followed_sort(List *follows);

/* The one in a list with that id, or NULL. */
extern followed *followed_with_id(List *follows, const char *id);

/* The one that a _matches, _days or _changes relation belongs to, or NULL. */
extern followed *followed_by_part(Oid relation, follow_part *part, Snapshot snapshot);

/* Every table that has a followed column. */
extern List *followed_sources(void);

/* InvalidOid if it is not there. */
extern Oid followed_part(const followed *follow, follow_part part);

/* The columns that a name stands for in a role: none for NULL, and several for a compound key. */
extern List *followed_columns_of(const followed *follow, column_role role, const char *name);

/* Whether each of its columns exists. */
extern bool followed_has_columns(const followed *follow);

/* Its columns, with days counted in its own zone. */
extern source_choice followed_choice(const followed *follow);

/* Describes the source, which the caller has locked. Returns false if a column will not do. */
extern bool followed_describe(const followed *follow, source_table *source);

/* The same, with an error that says why. */
extern void followed_require(const followed *follow, source_table *source);

/* It does nothing if the name is NULL or is one already. */
extern void followed_add_alias(followed *follow, column_role role, const char *name);

/* Call it once a column of the source has been renamed. */
extern void followed_note_rename(followed *follow, const char *old_name, const char *new_name);

/* Sets the names from the aliases. A state can lead to a column that has none of them. */
extern void followed_find_columns(followed *follow);

#endif
