/* Searches for the power of ten that turns values into integers without loss. */
#include <math.h>

#include "core/store/decimal.h"
#include "core/base/simd.h"

const double decimal_powers[DECIMAL_MAX_SCALE + 1] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                      1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

HOST_INLINE double
to_whole(double value, double power)
{
	return decimal_nearest_whole(value * power);
}

HOST_INLINE bool
is_inexact(double value, double whole, double power)
{
	return (!isnan(value)) & ((whole / power != value) | (fabs(whole) >= 0x1p51));
}

HOST_INLINE void
scale_all_body(const double *restrict values, uint32_t count, double power, double *restrict scaled,
               int64_t *inexact)
{
	int64_t total = 0;

	for (uint32_t i = 0; i < count; i++)
	{
		scaled[i] = to_whole(values[i], power);
		total += is_inexact(values[i], scaled[i], power);
	}
	*inexact = total;
}

SIMD_VARIANTS(scale_all,
              (const double *values, uint32_t count, double power, double *scaled,
               int64_t *inexact),
              (values, count, power, scaled, inexact))

/* The least scale from `scale` up that suits one value, or one past the greatest. */
static int
scale_for(double value, int scale)
{
	while (scale <= DECIMAL_MAX_SCALE &&
	       is_inexact(value, to_whole(value, decimal_powers[scale]), decimal_powers[scale]))
		scale++;
	return scale;
}

int
decimal_scale(const double *values, uint32_t count, int scale, double *scaled)
{
	/* A few values usually tell the scale, or that there is none. */
	for (uint32_t i = 0; i < count && i < 4; i++)
		scale = scale_for(values[i], scale);

	while (scale <= DECIMAL_MAX_SCALE)
	{
		int64_t inexact;
		uint32_t i = 0;

		scale_all(values, count, decimal_powers[scale], scaled, &inexact);
		if (inexact == 0)
			return scale;
		while (i + 1 < count && !is_inexact(values[i], scaled[i], decimal_powers[scale]))
			i++;
		scale = scale_for(values[i], scale + 1);
	}
	return -1;
}
