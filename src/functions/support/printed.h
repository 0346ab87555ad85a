/*
 * Arithmetic on numbers as the decimals that they print as, so that 1.10 - 1.00 is exactly 0.10.
 * Floating point decides wherever its error cannot matter.
 */
#ifndef OPST_PRINTED_H
#define OPST_PRINTED_H

#include <float.h>
#include <math.h>

#include "server/compat.h"

/*
 * Well above the relative error of a few operations on numbers that are within an ulp of their
 * text.
 */
#define PRINTED_DOUBT 0x1p-49

extern bool printed_exceeds_exactly(double high, double low, double change);

/* Whether high - low > change. None is NaN, and `change` is at least 0. */
static inline bool
printed_exceeds(double high, double low, double change)
{
	double excess = high - low - change;

	if (change == 0)
		return high > low;
	if (likely(fabs(excess) > (fabs(high) + fabs(low) + change) * PRINTED_DOUBT + DBL_MIN))
		return excess > 0;
	return high > low && printed_exceeds_exactly(high, low, change);
}

extern bool printed_exceeds_share_exactly(double high, double low, double share, double base);

/* Whether high - low > share * |base|, where `base` is one of the two. */
static inline bool
printed_exceeds_share(double high, double low, double share, double base)
{
	double excess = high - low - share * fabs(base);

	if (share == 0)
		return high > low;

	/*
	 * Only a change that is about high - low leaves any doubt, so its own error is within theirs.
	 */
	if (likely(fabs(excess) > (fabs(high) + fabs(low)) * PRINTED_DOUBT + (1 + share) * DBL_MIN))
		return excess > 0;
	return high > low && printed_exceeds_share_exactly(high, low, share, base);
}

/*
 * Rounds each value to a multiple of `step`, and halves to the even one. `step` is finite and above
 * 0.
 */
extern void printed_round(double *values, uint32 count, double step);

#endif
