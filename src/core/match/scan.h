/* The vector kernels: test many windows at once against a few comparisons between their points. */
#ifndef OPST_SCAN_H
#define OPST_SCAN_H

#include "core/base/codes.h"

#define SCAN_MAX_POINTS 32
#define SCAN_MAX_PAIRS (SCAN_MAX_POINTS - 1)

typedef enum scan_test
{
	SCAN_LESS,
	SCAN_EQUAL,
	SCAN_AT_MOST
} scan_test;

/* The point at offset `low` of a window must stand to the one at `high` as `test` says. */
typedef struct scan_pair
{
	uint8_t low;
	uint8_t high;
	uint8_t test;
} scan_pair;

typedef struct scan_filter
{
	uint32_t points; /* of a window: 1 to SCAN_MAX_POINTS */
	uint32_t count;
	scan_pair pairs[SCAN_MAX_PAIRS];
	struct scan_filter *next; /* NULL, or more pairs for the same points */
} scan_filter;

/*
 * Sets bit i % 64 of passed[i / 64] for each of the first `windows` windows that passes, and clears
 * the other bits of those words. Reads exactly windows + filter->points - 1 codes.
 */
extern void scan_windows(const scan_filter *filter, const void *codes, int width, uint32_t windows,
                         uint64_t *passed);

/* For scan_windows alone: the same for 2-byte codes, and from 1 to this many windows. */
#define SCAN_SHORT_WINDOWS 128
extern void scan_short_avx512(const scan_filter *filter, const void *codes, uint32_t windows,
                              uint64_t *passed);

#endif
