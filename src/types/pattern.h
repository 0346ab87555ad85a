/* oppattern as a Datum: reading its ranks, and making one. */
#ifndef OPST_PATTERN_H
#define OPST_PATTERN_H

#include "compat.h"

#include "core/match.h"

/* Returns the dense ranks, from 1, in a new array. There is at least one. */
extern uint32 *pattern_read(Datum pattern, uint32 *length);

extern void pattern_prepare(match_pattern *prepared, Datum pattern, match_relation relation);

/* Its ranks, as the values of a series. */
extern double *pattern_values(Datum pattern, uint32 *length);

/* Whether the values have a shape: there are some, and none is a gap. */
extern bool pattern_exists_for(const double *values, int64 length);

/* The shape of one or more numbers, such as a window of a rank_text. */
extern Datum pattern_of_numbers(const uint32 *numbers, uint32 length);

/* The shape of some values. Refuses none at all, and a gap. */
extern Datum pattern_of_values(const double *values, int64 length);

#endif
