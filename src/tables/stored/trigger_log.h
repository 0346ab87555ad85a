/*
 * The source's trigger names the log as its constraint's other table, and a trigger on the log
 * names the source likewise. Those links are OIDs that a dump restores, so no rename or move breaks
 * them. Each is made by one who may put triggers on that table, so nobody can claim another's log.
 *
 * The server leaves such a trigger behind on a detached partition, which then cannot be attached
 * again. So a partitioned table has a plain one, which has the same name as the trigger on its log.
 */
#ifndef OPST_TRIGGER_LOG_H
#define OPST_TRIGGER_LOG_H

#include "utils/rel.h"

/* Whether it runs op_follow_trigger. */
extern bool trigger_is_own(const Trigger *trigger);

/* The log that a row trigger of a source or its partition writes to, or InvalidOid. */
extern Oid trigger_log(Relation table, const Trigger *trigger);

#endif
