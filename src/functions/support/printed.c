/* The exact cases: in integers where the numbers have few digits, and otherwise in numeric. */
#include "postgres.h"

#include "common/shortest_dec.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/numeric.h"

#include "core/store/decimal.h"
#include "functions/support/printed.h"
#include "server/scope.h"

#define KNOWN_MULTIPLES 1024

/* The cast to numeric would keep only 15 digits. */
static Datum
as_numeric(double value)
{
	char digits[DOUBLE_SHORTEST_DECIMAL_LEN];

	double_to_shortest_decimal_buf(value, digits);
	return DirectFunctionCall3(numeric_in, CStringGetDatum(digits), ObjectIdGetDatum(InvalidOid),
	                           Int32GetDatum(-1));
}

static int
compare(Datum a, Datum b)
{
	return DatumGetInt32(DirectFunctionCall2(numeric_cmp, a, b));
}

bool
printed_exceeds_exactly(double high, double low, double change)
{
	double numbers[] = {high, low, change}, whole[lengthof(numbers)];
	MemoryContext caller;
	bool exceeds;

	if (isinf(high) || isinf(low) || isinf(change))
		return high - low > change;
	if (decimal_scale(numbers, lengthof(numbers), 0, whole) >= 0)
		return whole[0] - whole[1] > whole[2];
	CHECK_FOR_INTERRUPTS();
	caller = scope_begin();
	exceeds = compare(DirectFunctionCall2(numeric_sub, as_numeric(high), as_numeric(low)),
	                  as_numeric(change)) > 0;
	scope_end(caller);
	return exceeds;
}

bool
printed_exceeds_share_exactly(double high, double low, double share, double base)
{
	double numbers[] = {high, low, fabs(base)}, whole[lengthof(numbers)], whole_share;
	MemoryContext caller;
	bool exceeds;
	int scale;

	if (isinf(base) || isinf(share))
		return false;
	if (isinf(high) || isinf(low))
		return true;
	scale = decimal_scale(&share, 1, 0, &whole_share);
	if (scale >= 0 && decimal_scale(numbers, lengthof(numbers), 0, whole) >= 0)
		return (int128) (int64) (whole[0] - whole[1]) * (int64) decimal_powers[scale] >
		       (int128) (int64) whole_share * (int64) whole[2];
	CHECK_FOR_INTERRUPTS();
	caller = scope_begin();
	exceeds =
		compare(DirectFunctionCall2(numeric_sub, as_numeric(high), as_numeric(low)),
	            DirectFunctionCall2(numeric_mul, as_numeric(share), as_numeric(fabs(base)))) > 0;
	scope_end(caller);
	return exceeds;
}

/* For a size of at least 0. The result may be infinite. */
static double
round_in_numeric(double size, double step)
{
	MemoryContext caller = scope_begin();
	Datum number = as_numeric(size), unit = as_numeric(step), two = as_numeric(2);
	Datum count = DirectFunctionCall2(numeric_div_trunc, number, unit);
	Datum below = DirectFunctionCall2(numeric_mul, count, unit);
	Datum rest = DirectFunctionCall2(numeric_sub, number, below);
	int side = compare(DirectFunctionCall2(numeric_mul, rest, two), unit);
	double rounded;

	if (side == 0)
		side = compare(DirectFunctionCall2(numeric_mod, count, two), as_numeric(0));
	rounded = DatumGetFloat8(
		DirectFunctionCall1(numeric_float8_no_overflow,
	                        side > 0 ? DirectFunctionCall2(numeric_add, below, unit) : below));
	scope_end(caller);
	CHECK_FOR_INTERRUPTS();
	return rounded;
}

static pg_noinline double
count_steps_exactly(double size, double step)
{
	double numbers[] = {size, step}, whole[lengthof(numbers)];
	int64 steps, twice_rest;

	if (decimal_scale(numbers, lengthof(numbers), 0, whole) < 0)
		return -1;
	steps = (int64) whole[0] / (int64) whole[1];
	twice_rest = (int64) whole[0] % (int64) whole[1] * 2;
	return (double) (steps + (twice_rest + steps % 2 > (int64) whole[1]));
}

/* How many steps are nearest to a size, or -1 if only numeric can tell. */
static inline double
count_steps(double size, double step, double inverse)
{
	double ratio = size * inverse, count = decimal_nearest_whole(ratio);

	if (likely(0.5 - fabs(ratio - count) > ratio * PRINTED_DOUBT))
		return count;
	return count_steps_exactly(size, step);
}

void
printed_round(double *values, uint32 count, double step)
{
	/* A step with many digits needs numeric for every multiple, but the same ones come again. */
	struct
	{
		double steps, rounded;
	} known[KNOWN_MULTIPLES] = {{0}};
	/*
	 * At the ends of the range, the step or its inverse has too few bits. NaN leaves all in doubt.
	 */
	double inverse = step >= DBL_MIN && 1 / step >= DBL_MIN ? 1 / step : NAN, whole_step;
	int scale = decimal_scale(&step, 1, 0, &whole_step);

	for (uint32 i = 0; i < count; host_tick(i++))
	{
		double size = fabs(values[i]), steps, rounded;

		if (!isfinite(size))
			continue;
		steps = count_steps(size, step, inverse);
		if (steps < 0)
			rounded = round_in_numeric(size, step);
		else if (scale >= 0 && steps * whole_step < 0x1p53)
			rounded = steps * whole_step / decimal_powers[scale];
		else
		{
			size_t slot = (uint64) steps % KNOWN_MULTIPLES;

			if (known[slot].steps != steps)
				known[slot].rounded = round_in_numeric(size, step);
			known[slot].steps = steps;
			rounded = known[slot].rounded;
		}
		if (isfinite(rounded))
			values[i] = copysign(rounded, values[i]);
	}
}
