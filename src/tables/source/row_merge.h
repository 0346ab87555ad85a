/* Reads the packs of a finished row_sort as one sorted stream, merging those that overlap. */
#ifndef OPST_ROW_MERGE_H
#define OPST_ROW_MERGE_H

#include "tables/source/row_sort.h"

typedef struct row_merge row_merge;

extern row_merge *row_merge_begin(row_sort *sort);
extern void row_merge_end(row_merge *merge);

/* Goes back to before the first sensor, for a sort that is to be read again. */
extern void row_merge_rewind(row_merge *merge);

/*
 * Leaves the current sensor, and gives the next that has rows. The key lasts until the next call.
 */
extern bool row_merge_next_sensor(row_merge *merge, Datum *key);

/* The time of the current sensor's first row, whose spelling the key has. */
extern int64 row_merge_first_time(const row_merge *merge);

/* Whether any sensor so far has had rows in two spellings. */
extern bool row_merge_saw_spellings(const row_merge *merge);

/* Gives the current sensor's points within some times, and drops any before them. */
extern void row_merge_send(row_merge *merge, time_range times, point_sink *sink);

#endif
