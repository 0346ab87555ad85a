/* Recognises values that are integers divided by a power of ten, as most measurements are. */
#ifndef OPST_DECIMAL_H
#define OPST_DECIMAL_H

#include "core/base/host.h"

#define DECIMAL_MAX_SCALE 15

extern const double decimal_powers[DECIMAL_MAX_SCALE + 1];

/*
 * Finds the least scale, from `scale` up, at which each value is exactly scaled[i] / 10^scale for a
 * whole number scaled[i] under 2^51 in size. Returns -1 if there is none. NaN stays NaN.
 */
extern int decimal_scale(const double *values, uint32_t count, int scale, double *scaled);

#endif
