/* Reads a rule, such as "a < c, b < c" or "W", into tests for the scan kernels. */
#ifndef OPST_RULE_H
#define OPST_RULE_H

#include "core/match/match.h"

#define RULE_MAX_POINTS 26

typedef enum rule_fault
{
	RULE_SOUND,
	RULE_NEEDS_POINT,
	RULE_NEEDS_COMPARISON,
	RULE_NEEDS_JOINER,
	RULE_NEVER_HOLDS /* the place is the comparison that contradicts those before it */
} rule_fault;

/* Sets *place to the byte at fault. Only a sound rule gives a pattern, and allocates. */
extern rule_fault rule_read(const char *text, match_pattern *pattern, size_t *place);

#endif
