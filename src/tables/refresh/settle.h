/*
 * A refresh mends triggers and logs while writers run. One that had locked the table before may not
 * see the change, and go on unlogged. So the table's rows stay in doubt until all such have ended.
 */
#ifndef OPST_SETTLE_H
#define OPST_SETTLE_H

#include "tables/stored/leaves.h"

/* Notes in the state that this transaction has made such a change. */
extern void settle_note_change(follow_state *state);

/*
 * Takes the trigger from the listed leaves that cannot be trusted yet, after a short wait for their
 * writers. Call it before taking the snapshot that the rows are read by.
 */
extern void settle_leaves(leaf_list *leaves, followed *follow);

#endif
