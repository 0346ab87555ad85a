/* Opens an index that a user names, for functions that would tell them about its rows. */
#ifndef OPST_NAMED_INDEX_H
#define OPST_NAMED_INDEX_H

#include "server/compat.h"
#include "utils/relcache.h"

/*
 * Refuses unless the caller may read all that the index covers, and with `gives_rows` the rows'
 * ctid. Then visits each table that a query on the index's table would scan, with the like index
 * there. It refuses if there is none. The locks are kept to the end of the transaction, as a
 * query's are.
 */
extern void named_index_visit(Oid index_id, bool gives_rows,
                              void (*visit)(Relation table, Relation index, void *arg), void *arg);

#endif
