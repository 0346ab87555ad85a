/* Chooses a step where the user gives none: a round one, that holds a whole number of rows. */
#ifndef OPST_STEP_RULE_H
#define OPST_STEP_RULE_H

#include "core/cells/flow.h"

#define SPACING_SAMPLE 1024

/* The first distances between different times. Zero it to begin. */
typedef struct spacing_sample
{
	bool has_time;
	int64_t time;
	uint32_t count;
	uint64_t gaps[SPACING_SAMPLE];
} spacing_sample;

extern void spacing_add(spacing_sample *sample, const int64_t *times, uint32_t count);

/* Their median, made round unless most are just that. It is 0 if there are none. */
extern int64_t spacing_usual(spacing_sample *sample);

/* A step of at least `least`, for rows of that usual spacing, which may be 0. */
extern int64_t step_for(int64_t spacing, uint64_t least);

#endif
