/*
 * The kernels of the rank distance.
 *
 * A pair word holds one point's comparisons with 32 later points: bit j is set if the point is less
 * than the j-th of them, and bit 32 + j if it is greater. Plane k has the word of every point for
 * the points 32k + 1 to 32k + 32 after it. Two windows differ by the bits in which their words do,
 * so neighbouring windows read neighbouring words, and fill the lanes of a vector.
 */
#ifndef OPST_PAIRS_H
#define OPST_PAIRS_H

#include "core/base/codes.h"

#define PAIRS_A_WORD 32

/* The windows that are measured together. */
#define PAIRS_WINDOWS 32

/* The tests between two looks at the bound. Counts of that many still fit a byte. */
#define PAIRS_ROUND 16

/* One word of the example. Only the bits of `mask` are pairs within a window. */
typedef struct pair_test
{
	uint64_t expected;
	uint64_t mask;
	size_t offset; /* of the word to compare with, from a window's first in plane 0 */
} pair_test;

/*
 * Compares codes[i] with later[i] to later[i + 31], for `count` values of i. `width` is 2, 4 or 8.
 */
extern void pairs_compare(const void *codes, const void *later, int width, uint32_t count,
                          uint64_t *words);

/*
 * How far a later value may be from this one and still stay. The little more than the tolerance
 * covers the rounding of decimals, so that 1.10 is not more than 0.10 above 1.00.
 */
HOST_INLINE double
pairs_band(double value, double tolerance)
{
	return tolerance + HOST_MIN((__builtin_fabs(value) + tolerance) * 0x1p-50, tolerance * 0x1p-10);
}

/* The same for finite values, of which one is less than another only by more than that. */
extern void pairs_compare_values(const double *values, const double *later, double tolerance,
                                 uint32_t count, uint64_t *words);

/*
 * Counts the differing bits of the PAIRS_WINDOWS windows from `words`. A count above `bound` may be
 * cut short. Returns false, perhaps with no counts, if all are above it.
 */
extern bool pairs_measure(const pair_test *tests, uint32_t count, const uint64_t *words,
                          uint32_t bound, uint64_t *differences);

#endif
