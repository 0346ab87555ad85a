/* Reads rows from a source with SQL, as the current user and under the active snapshot. */
#ifndef OPST_ROW_QUERY_H
#define OPST_ROW_QUERY_H

#include "tables/source/row_receiver.h"

/* Adds the rows in a tidy set of ranges to the sort, each once. It may add other rows too. */
extern void row_query_read(source_table *source, const range_set *ranges, row_sort *sort,
                           row_hooks *hooks);

/* The times of the rows of one of the source's tables. It is read as its owner. */
extern time_range row_query_span(source_table *source, Oid table_id);

#endif
