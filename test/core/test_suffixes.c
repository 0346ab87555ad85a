/* Sparse suffix sorting gives the order of the definition, whatever the fingerprints do. */
#include <math.h>

#include "core/sparse/steps.h"
#include "core/sparse/suffixes.h"
#include "harness.h"

static int tiny_moduli_left, retries;

static uint64_t
next_modulus(void)
{
	if (tiny_moduli_left-- > 0)
		return 3 + 2 * test_random(4);
	return (uint64_t) 1 << 62 | (uint64_t) test_random(UINT32_MAX) << 20 | 1;
}

static void
check_suffixes(const double *values, uint32_t length, uint32_t every, match_relation relation)
{
	uint32_t *positions = every > 0 ? HOST_NEW(uint32_t, length) : NULL, count = 0;
	bool *wanted = HOST_NEW(bool, length);
	store_reader reader;
	suffix_tree sorted;

	for (uint32_t i = 0; i < length; i++)
	{
		wanted[i] = every == 0 || test_random(every) == 0;
		if (wanted[i] && positions != NULL)
			positions[count++] = i;
		wanted[i] &= !isnan(values[i]);
	}
	test_store(&reader, values, length);
	if (relation == MATCH_ORDER)
		suffixes_by_order(&sorted, &reader, positions, count);
	else
		retries += suffixes_by_trend(&sorted, &reader, positions, count, next_modulus) - 1;
	for (uint32_t i = 0; i < sorted.count; i++)
	{
		uint32_t start = sorted.starts[i], common = 0;

		CHECK(wanted[start]);
		wanted[start] = false;
		if (i > 0)
		{
			int order = test_compare_stretches(values, length, sorted.starts[i - 1], start,
			                                   relation, &common);

			CHECK(order < 0 || (order == 0 && sorted.starts[i - 1] < start));
		}
		CHECK(sorted.common[i] == common);
	}
	for (uint32_t i = 0; i < length; i++)
		CHECK(!wanted[i]);
}

static void
short_series(void)
{
	uint32_t length = test_random(200);

	check_suffixes(test_values(length), length, test_random(10),
	               test_random(2) ? MATCH_ORDER : MATCH_TREND);
}

/* Gaps bound the brute force's comparisons, but leave ties that outlast the first windows. */
static void
few_positions_by_order(void)
{
	uint32_t length = 30000, spacing = 40 + test_random(600);
	double *values = test_values(length);

	for (uint32_t i = spacing; i < length; i += spacing)
		values[i] = NAN;
	check_suffixes(values, length, 300 + test_random(2000), MATCH_ORDER);
}

static void
long_ties_by_trend(void)
{
	uint32_t length = 5000 + test_random(15000);

	check_suffixes(test_values(length), length, 30 + test_random(500), MATCH_TREND);
}

/* A sawtooth with a few flaws: stretches tie for long, and then part where only a print can see. */
static void
collisions_are_caught(void)
{
	uint32_t length = 20000;
	double *values = HOST_NEW(double, length);

	for (uint32_t i = 0; i < length; i++)
		values[i] = i % 2500 == 2499 - i / 2500 * 7 ? 9 : i % 3;
	tiny_moduli_left = 3;
	retries = 0;
	check_suffixes(values, length, 100, MATCH_TREND);
	CHECK(retries > 0);
}

/* True claims on periodic steps all pass, and one that covers a single wrong letter fails. */
static void
verification_is_exact(void)
{
	uint32_t length = 30000, period = 2 + test_random(9), count = 50 + test_random(3000);
	uint32_t flaw = length / 2 + test_random(length / 4), kept = 0;
	double *values = HOST_NEW(double, length);
	step_claim *claims = HOST_NEW(step_claim, count + 1);
	store_reader reader;
	step_string steps;

	for (uint32_t i = 0; i < length; i++)
		values[i] = i == flaw ? (i - 1) % period : i % period;
	test_store(&reader, values, length);
	steps_create(&steps, &reader);
	for (uint32_t i = 0; i < count; i++)
	{
		step_claim claim = {test_random(length / 4), period * (1 + test_random(600)), 0};

		claim.length = steps_common(&steps, claim.start, claim.start + claim.shift,
		                            length - claim.start - claim.shift);
		claims[kept++] = claim;
	}
	CHECK(steps_verify(&steps, claims, kept));
	kept = test_random(count);
	claims[kept].length +=
		1 + test_random(length - claims[kept].start - claims[kept].shift - claims[kept].length);
	CHECK(!steps_verify(&steps, claims, count));
}

int
main(void)
{
	test_run("short series", 1500, short_series);
	test_run("few positions under 'order'", 120, few_positions_by_order);
	test_run("long ties under 'trend'", 120, long_ties_by_trend);
	test_run("forced collisions are caught", 20, collisions_are_caught);
	test_run("verification is exact", 200, verification_is_exact);
	return test_finish();
}
