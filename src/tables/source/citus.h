/* What opst must know of Citus, which need not be installed. */
#ifndef OPST_CITUS_H
#define OPST_CITUS_H

#include "nodes/plannodes.h"

/* Whether Citus keeps the table's rows in shards. To PostgreSQL it is then an empty local table. */
extern bool citus_has_table(Oid table);

/* A shard has copies of its table's triggers. */
extern bool citus_is_shard(Oid table);

extern bool citus_is_scan(const Plan *plan);

/*
 * Citus prints a query's values in this session's styles, and a worker reads them in its own: 10/02
 * may come to mean October. This sets styles that are read one way only, until AtEOXact_GUC.
 */
extern void citus_set_styles(void);

#endif
