/* The relations and the order of stretches, written straight from their definitions. */
#include <math.h>

#include "harness.h"

static int
sign(double a, double b)
{
	return (a > b) - (a < b);
}

static uint32_t
leftmost_minimum(const double *values, uint32_t length)
{
	uint32_t least = 0;

	for (uint32_t i = 1; i < length; i++)
		if (values[i] < values[least])
			least = i;
	return least;
}

static bool
same_cartesian_tree(const double *a, const double *b, uint32_t length)
{
	while (length > 1)
	{
		uint32_t root = leftmost_minimum(a, length);

		if (root != leftmost_minimum(b, length) || !same_cartesian_tree(a, b, root))
			return false;
		a += root + 1;
		b += root + 1;
		length -= root + 1;
	}
	return true;
}

bool
test_alike(const double *a, const double *b, uint32_t length, match_relation relation)
{
	for (uint32_t j = 0; j < length; j++)
	{
		if (isnan(a[j]) || isnan(b[j]))
			return false;
		for (uint32_t i = relation == MATCH_ORDER || j == 0 ? 0 : j - 1; i < j; i++)
			if (relation == MATCH_CARTESIAN ? (a[i] <= a[j]) != (b[i] <= b[j])
			                                : sign(a[i], a[j]) != sign(b[i], b[j]))
				return false;
	}
	return relation != MATCH_CARTESIAN || same_cartesian_tree(a, b, length);
}

/* What point `k` of a stretch compares by, or -2 once the stretch has ended. */
static int64_t
letter(const double *stretch, uint32_t left, uint32_t k, match_relation relation)
{
	int64_t smaller = 0, equal = 0;

	if (k >= left || isnan(stretch[k]))
		return -2;
	if (relation == MATCH_TREND)
		return k == 0 ? 0 : sign(stretch[k], stretch[k - 1]);
	for (uint32_t i = 0; i < k; i++)
	{
		smaller += stretch[i] < stretch[k];
		equal |= stretch[i] == stretch[k];
	}
	return 2 * smaller + equal;
}

int
test_compare_stretches(const double *values, uint32_t length, uint32_t a, uint32_t b,
                       match_relation relation, uint32_t *common)
{
	for (*common = 0;; ++*common)
	{
		int64_t x = letter(values + a, length - a, *common, relation);
		int64_t y = letter(values + b, length - b, *common, relation);

		if (x != y || x == -2)
			return (x > y) - (x < y);
	}
}
