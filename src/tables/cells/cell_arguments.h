/* The arguments and result columns that the calls on cells share. */
#ifndef OPST_CELL_ARGUMENTS_H
#define OPST_CELL_ARGUMENTS_H

#include "tables/query/query.h"

/* A step or a length in microseconds, or 0 for NULL. */
extern int64 cell_interval_argument(FunctionCallInfo fcinfo, int argument, const char *name);

/* NaN for NULL. */
extern double cell_tolerance_argument(FunctionCallInfo fcinfo, int argument);

/* For messages: an interval as the session prints it, and a time of the cells' clock. */
extern char *cell_interval_text(int64 microseconds);
extern char *cell_time_text(time_axis *axis, int64 clock);

extern void cell_put_time(call_rows *rows, time_axis *axis, int64 clock);

/* Puts the last two columns, and ends the row. */
extern void cell_put_rule(call_rows *rows, int64 step, double tolerance);

#endif
