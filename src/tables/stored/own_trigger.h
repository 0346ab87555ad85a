/*
 * The triggers that run op_follow_trigger. Each has two arguments: its job, and notes of the form
 * name=value. A dump keeps those, and they name no other object, so any part of one restores.
 */
#ifndef OPST_OWN_TRIGGER_H
#define OPST_OWN_TRIGGER_H

#include "server/compat.h"
#include "catalog/pg_trigger.h"
#include "nodes/pg_list.h"

#define JOB_SETTINGS "settings" /* on the source; it only holds what op_follow was told */
#define JOB_ROWS "rows"         /* on the source and its partitions; it logs each changed row */

#define ON_EVERY_ROW                                                                               \
	(TRIGGER_TYPE_ROW | TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE | TRIGGER_TYPE_DELETE)

typedef struct own_trigger
{
	Oid id, table;
	Oid other_table; /* of a constraint trigger */
	const char *name;
	int16 type;
	char firing;
	bool is_conditional;
	uint64 version; /* of its catalog row */
	List *arguments;
	const char *job; /* NULL if an earlier release made it */
} own_trigger;

/* These take no lock on any table. */
extern List *own_triggers(Oid table);
extern List *own_triggers_everywhere(void);
extern own_trigger *own_trigger_by_id(Oid id);

/* The values of the notes of some name. The second gives the first of them, or "". */
extern List *own_trigger_notes(const own_trigger *trigger, const char *name);
extern const char *own_trigger_note(const own_trigger *trigger, const char *name);

/* The first in a list with some job and note, or NULL. */
extern own_trigger *own_trigger_with(List *triggers, const char *job, const char *name,
                                     const char *value);

#endif
