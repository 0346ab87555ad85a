/* Reads rows from a source with SQL, as the current user and under the active snapshot. */
#ifndef OPST_ROW_QUERY_H
#define OPST_ROW_QUERY_H

#include "tables/source/row_receiver.h"

/* Adds the rows in a tidy set of ranges to the sort, each once. It may add other rows too. */
extern void row_query_read(source_table *source, const range_set *ranges, row_sort *sort,
                           row_hooks *hooks);

/*
 * The same for only the first rows of each range, or the last: that many, and more with the time of
 * the furthest. A sensor has one range. Without a fit index it adds all of each range.
 */
extern void row_query_read_ends(source_table *source, const range_set *ranges, uint32 count,
                                bool is_last, row_sort *sort, row_hooks *hooks);

/*
 * The same for the first rows of a whole scope, by sensor and time. Returns how many there were, or
 * -1 with nothing added if that would not be much faster than reading them all.
 */
extern int64 row_query_read_first(source_table *source, time_range times, const range_set *sensors,
                                  uint64 count, row_sort *sort, row_hooks *hooks);

/*
 * The middle time of the first few rows that a query on some times gives. False if there is none.
 */
extern bool row_query_middle_time(source_table *source, time_range times, int64 *middle);

/* The bigint `outputs` over some of a sensor's rows, or NULL if finding those would be slow. */
extern int64 *row_query_count(source_table *source, Datum key, time_range times,
                              const char *outputs);

/*
 * Locks and lists the tables that a query on some times and sensors would open. So the planner
 * prunes partitions. `sensors` is NULL for all.
 */
extern List *row_query_tables(source_table *source, time_range times, const range_set *sensors);

/*
 * The rest read one of the source's tables by itself, as its owner, who may be unable to name it.
 */
extern bool row_query_can_name(Oid table);

/* Times that cover its rows within a scope. */
extern time_range row_query_span(source_table *source, Oid table, time_range times,
                                 const range_set *sensors);

/* Adds the rows of some blocks to the sort. `end` is InvalidBlockNumber for all that are left. */
extern void row_query_read_blocks(source_table *source, Oid table, BlockNumber first,
                                  BlockNumber end, time_range times, row_sort *sort,
                                  row_hooks *hooks);

#endif
