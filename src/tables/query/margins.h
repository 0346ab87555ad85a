/*
 * A query may want only the windows that meet some times, as for a condition on start_time. Those
 * windows reach a number of points beyond the times, and that is no fixed time.
 */
#ifndef OPST_MARGINS_H
#define OPST_MARGINS_H

#include "tables/query/query.h"
#include "tables/stored/pieces.h"

/* The times of a stored sensor that hold all those windows. `changed` is a tidy list. */
extern time_range margins_of_pieces(const table_query *query, piece_store *pieces, Datum key,
                                    const time_list *changed);

/* Drops the changes of single sensors that are outside those times. */
extern void margins_drop_changes(const table_query *query, piece_store *pieces, range_set *changes);

/* Sorts, for each sensor, one unbroken run of rows that holds all those windows. */
extern void margins_read_rows(table_query *query, row_sort *sort, row_hooks *hooks);

#endif
