/* A followed column: how it was set up, and the relations that op_follow made for it. */
#ifndef OPST_FOLLOWED_H
#define OPST_FOLLOWED_H

#include "server/compat.h"
#include "utils/reltrigger.h"

#include "tables/source/source.h"
#include "tables/stored/follow_state.h"
#include "tables/stored/trigger_log.h"

/* Each is named by a common base and a suffix. The first three are private. */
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

extern const char *const follow_suffixes[FOLLOW_PARTS];

/* The arguments of the trigger that leads from the log to the source: the columns, then these. */
enum
{
	LINK_ZONE = COLUMN_ROLES,
	LINK_UNIT,
	LINK_ARGUMENTS
};

typedef struct followed
{
	Oid source;
	Oid log;           /* InvalidOid while the table is still as release 0.1.0 set it up */
	Oid schema, owner; /* of the log */
	const char *base;
	const char *trigger;             /* the name of those on the log and on the source */
	const char *names[COLUMN_ROLES]; /* as the columns are called now; the sensor's may be NULL */
	const char *zone, *unit;
	follow_state state;
} followed;

/* Every followed column of a table, the first followed first. */
extern List *followed_list(Relation source, Snapshot snapshot);

/* The one that a log belongs to, with its source locked; or NULL. */
extern followed *followed_by_log(Oid log, Snapshot snapshot);

/* The one that the argument of a trigger of 0.1.0 describes, or NULL. */
extern followed *followed_by_old_trigger(Relation source, const Trigger *trigger);

/* What the trigger on a log says, with no lock on the source and no state; or NULL. */
extern followed *followed_link(Oid log);

/* A relation's name without a part's suffix, or NULL if it does not end in that. */
extern char *followed_base_of(const char *name, follow_part part);

/* InvalidOid if it is not there. */
extern Oid followed_part(const followed *follow, follow_part part);
extern const char *followed_part_sql(const followed *follow, follow_part part);

/* Its columns, with days counted in its own zone. */
extern source_choice followed_choice(const followed *follow);

/*
 * One of the private tables, or NULL unless it has the log's owner and passes private_table_open.
 */
extern Relation followed_open(const followed *follow, follow_part part, const Oid *types, int count,
                              LOCKMODE mode);

#endif
