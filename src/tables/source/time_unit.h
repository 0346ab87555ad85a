/* Tells what an integer time column counts, where nobody has said that it is not seconds. */
#ifndef OPST_TIME_UNIT_H
#define OPST_TIME_UNIT_H

#include "tables/source/source.h"

/* As seconds this is the year 5138, and as milliseconds 1973. */
#define TIME_UNIT_LEAST_MILLISECONDS INT64CONST(100000000000)

/* Whether the source is taken to count seconds in a column that is wide enough for more. */
extern bool time_unit_is_in_doubt(const source_table *source);

/*
 * By the middle of the first rows, as time_unit would name it. `likely` has the raw times at which
 * rows are expected if it does count seconds.
 */
extern const char *time_unit_of_rows(source_table *source, time_range likely);

#endif
