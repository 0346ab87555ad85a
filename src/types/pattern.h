/* oppattern as a Datum: reading its ranks, and making one. */
#ifndef OPST_PATTERN_H
#define OPST_PATTERN_H

#include "server/compat.h"

#include "core/match/match.h"

/* The ranks of a detoasted pattern, where they lie. Read them with pattern_rank_at. */
extern code_run pattern_open(const struct varlena *value);

static inline uint32
pattern_rank_at(const code_run *ranks, uint32 i)
{
	uint32 rank = (uint32) (likely(ranks->width == 1) ? code_at(ranks->codes, 1, i)
	                                                  : code_at(ranks->codes, ranks->width, i));

	if (rank - 1 >= ranks->count)
		host_fail_damaged("a pattern has a rank out of range");
	return rank;
}

/* Returns the dense ranks, from 1, in a new array. There is at least one. */
extern uint32 *pattern_read(Datum pattern, uint32 *length);

extern void pattern_prepare(match_pattern *prepared, Datum pattern, match_relation relation);

/* Its ranks, as the values of a series. */
extern double *pattern_values(Datum pattern, uint32 *length);

/* The call's result: the shape of some values, or SQL's NULL if there are none or one is a gap. */
extern Datum pattern_or_null(FunctionCallInfo fcinfo, const double *values, int64 length);

/* Whether an argument is NULL. If it is, a NOTICE says why that may be, once in a statement. */
extern bool pattern_is_missing(FunctionCallInfo fcinfo, int argument, const char *name);

/* The shape of one or more numbers, such as a window of a rank_text. */
extern Datum pattern_of_numbers(const uint32 *numbers, uint32 length);

/* The shape of some values. Refuses none at all, and a gap. */
extern Datum pattern_of_values(const double *values, int64 length);

/* The check behind that. With a `soft` context it returns false. */
extern bool pattern_values_fit(const double *values, int64 length, Node *soft);

#endif
