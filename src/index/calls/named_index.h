/* Opens an index that a user names. */
#ifndef OPST_NAMED_INDEX_H
#define OPST_NAMED_INDEX_H

#include "server/compat.h"
#include "utils/relcache.h"

typedef enum index_use
{
	INDEX_READ,      /* the caller must be able to read all that it covers */
	INDEX_READ_ROWS, /* and the rows' ctid */
	INDEX_CHANGE     /* the caller must own it */
} index_use;

/*
 * Visits each table that a query on the index's table would scan, with the like index there. It
 * refuses if there is none. The locks are kept to the end of the transaction, as a
 * query's are.
 */
extern void named_index_visit(Oid index_id, index_use use,
                              void (*visit)(Relation table, Relation index, void *arg), void *arg);

#endif
