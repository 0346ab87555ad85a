/* Opens an index that a user names, for functions that would tell them about its rows. */
#ifndef OPST_NAMED_INDEX_H
#define OPST_NAMED_INDEX_H

#include "server/compat.h"
#include "utils/relcache.h"

/*
 * Refuses unless the caller may read all that the index covers. Then visits it, or each of its leaf
 * partitions. The locks are kept to the end of the transaction, as a query's are.
 */
extern void named_index_visit(Oid index_id,
                              void (*visit)(Relation table, Relation index, void *arg), void *arg);

#endif
