/* Finds where a table's rows really are, whatever extension may have put them there. */
#ifndef OPST_SCANNED_TABLES_H
#define OPST_SCANNED_TABLES_H

#include "server/compat.h"
#include "utils/relcache.h"

/*
 * Lists the OIDs of the tables that a query on this one scans, and locks them. Returns false if the
 * query gets any rows in another way, as from a foreign table or from compressed or remote storage.
 */
extern bool scanned_tables(Relation table, List **tables);

#endif
