/*
 * The relations that op_follow makes for a column, and how they are known to be its own.
 *
 * Each bears a mark with the column's key, which a dump keeps. Each is also tied to the source in
 * pg_depend, which no user can forge, and which drops it with the source. A name proves nothing.
 */
#ifndef OPST_FOLLOW_PARTS_H
#define OPST_FOLLOW_PARTS_H

#include "access/sysattr.h"
#include "catalog/pg_class.h"

#include "tables/stored/own_trigger.h"

typedef enum follow_part
{
	PART_LOG,
	PART_PIECES,
	PART_STATE,
	PART_MATCHES,
	PART_DAYS,
	PART_CHANGES,
	FOLLOW_PARTS
} follow_part;

/* Those before it are private. */
#define FIRST_SHOWN_PART PART_MATCHES

/* Ties refer to this column of the source, so that finding them does not pass its partitions. */
#define TIED_COLUMN TableOidAttributeNumber

/* A part's name is the column's base, an underscore and this. */
extern const char *const parts_names[FOLLOW_PARTS];

/* A private part is marked by the name of its last column. */
extern const char *parts_mark_column(follow_part part, const char *key);

/* Any other is marked by a trigger, whose job is the part's name. NULL if it has none. */
extern own_trigger *parts_mark_trigger(Oid relation, follow_part part, const char *key);

extern bool parts_is_marked(Oid relation, follow_part part, const char *key);

/* Every relation in the database with that mark. */
extern List *parts_marked_anywhere(follow_part part, const char *key);

/* The relations that are tied to a source. */
extern List *parts_tied_to(Oid source);

/* The source that a relation is tied to, or InvalidOid. *version is that of the tie. */
extern Oid parts_source_of(Oid relation, uint64 *version);

/* It changes if a private part is emptied, rewritten, replaced, or untied for a while. */
extern uint64 parts_fingerprint(Oid relation);

#endif
