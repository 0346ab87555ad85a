/*
 * op_follow, op_refresh and op_unfollow exclude one another by an object lock on the source, which
 * no reader or writer takes.
 */
#ifndef OPST_UPKEEP_LOCK_H
#define OPST_UPKEEP_LOCK_H

#include "storage/lockdefs.h"

#include "tables/stored/followed.h"

/*
 * Takes it, and the table's lock in that mode. It never waits for the one while it holds or asks
 * for the other, so no writer queues behind it for another call's sake.
 */
extern void upkeep_lock(Oid source, LOCKMODE mode);

/* A table's followed columns as they are now, in any release's form. */
extern List *upkeep_follows(Oid source);

#endif
