/* Makes the cells of op_find_like's example, and chooses its step and tolerance. */
#ifndef OPST_EXAMPLE_H
#define OPST_EXAMPLE_H

#include "core/cells/like.h"
#include "tables/cells/survey.h"

/* The first two fill in a request whose step may be 0 and whose tolerance may be NaN. */

/* `name` may be NULL. Returns the example's sensor, or NULL if the table has none. */
extern range_set *example_of_times(like_request *request, surveyor *survey, char *name,
                                   TimestampTz start, TimestampTz end);

/* The step stays 0 for an untimed series if the table has no two times to take it from. */
extern void example_of_series(like_request *request, surveyor *survey, Datum series);

/* An error that says which sensors and times the table has. `sensor` may be NULL. */
extern void example_refuse(surveyor *survey, range_set *sensor, const char *cause)
	__attribute__((noreturn));

#endif
