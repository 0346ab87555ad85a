/* Recognises values that are integers divided by a power of ten, as most measurements are. */
#ifndef OPST_DECIMAL_H
#define OPST_DECIMAL_H

#include "core/base/host.h"

#define DECIMAL_MAX_SCALE 15

extern const double decimal_powers[DECIMAL_MAX_SCALE + 1];

/* As rint below 2^51, but inline: adding 1.5 * 2^52 pushes the fraction out of the mantissa. */
HOST_INLINE double
decimal_nearest_whole(double value)
{
	double shifted = value + 0x1.8p52;

	return shifted - 0x1.8p52;
}

/*
 * Finds the least scale, from `scale` up, at which each value is exactly scaled[i] / 10^scale for a
 * whole number scaled[i] under 2^51 in size. Returns -1 if there is none. NaN stays NaN.
 */
extern int decimal_scale(const double *values, uint32_t count, int scale, double *scaled);

#endif
