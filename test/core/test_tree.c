/* The suffix tree, by each way of breaking ties, is in the order that the definition gives. */
#include <math.h>

#include "core/tree/tree_private.h"
#include "harness.h"

static void
check_order(const suffix_tree *tree, const double *values, uint32_t length, const bool *chosen)
{
	bool *seen = HOST_NEW_ZERO(bool, length);

	for (uint32_t i = 0; i < tree->count; i++)
	{
		uint32_t common = 0;

		CHECK(!seen[tree->starts[i]]);
		seen[tree->starts[i]] = true;
		CHECK(i == 0 || test_compare_stretches(values, length, tree->starts[i - 1], tree->starts[i],
		                                       MATCH_ORDER, &common) <= 0);
		CHECK(tree->common[i] == common);
	}
	for (uint32_t i = 0; i < length; i++)
		CHECK(seen[i] == (chosen != NULL ? chosen[i] : !isnan(values[i])));
}

static void
full_tree(void)
{
	uint32_t length = test_random(260);
	double *values = test_values(length);
	suffix_tree tree;
	rank_text text;

	test_text(&text, values, length);
	tree_build(&tree, &text, 2);
	check_order(&tree, values, length, NULL);
	tree_link(&tree, &(packed_text){text.ranks, text.length, 4});
	check_order(&tree, values, length, NULL);
}

/* Gaps at the end add to the budget but not to the work, so reading on never gives up. */
static void
refined_tree(void)
{
	uint32_t length = test_random(260), padded = 40000;
	double *values = host_resize(test_values(length), padded * sizeof(double));
	suffix_tree tree;
	rank_text text;

	for (uint32_t i = length; i < padded; i++)
		values[i] = NAN;
	test_text(&text, values, padded);
	tree_build(&tree, &text, 2);
	check_order(&tree, values, padded, NULL);
}

/* Long enough to deal the keys into buckets; gaps keep the brute force's comparisons short. */
static void
large_tree(void)
{
	uint32_t length = 70000;
	double *values = test_values(length);
	suffix_tree tree;
	rank_text text;

	for (uint32_t i = 0; i < length; i += 1 + test_random(70))
		values[i] = NAN;
	test_text(&text, values, length);
	tree_build(&tree, &text, 2);
	check_order(&tree, values, length, NULL);
}

/* Runs of one period, at several levels and phases, between gaps, glitches and resets. */
static double *
runs_of(uint32_t length)
{
	double *values = HOST_NEW(double, length);
	uint32_t period = 1 + test_random(test_random(2) ? 8 : 150), kind = test_random(6);
	uint32_t every = length / (1 + test_random(12)), phase = 0, scale = 1;
	double *cycle = test_values(period), level = 0;

	for (uint32_t i = 0; i < length; i++, phase++)
	{
		double choices[] = {cycle[phase % period],
		                    phase % period,
		                    phase,
		                    -(double) phase,
		                    3.0 * (phase % period) + test_random(3),
		                    -3.0 * (phase % period) - test_random(3)};

		values[i] = level + scale * choices[kind];
		if (test_random(every) > 0)
			continue;
		values[i] = test_random(3) == 0 ? NAN : values[i] + test_random(5) - 2;
		phase = test_random(2) ? phase : test_random(2 * period);
		level += test_random(2) * test_random(50);
		scale = 1 + test_random(2) * test_random(2);
	}
	return values;
}

/* Too long for the definition, so suffix links, which know nothing of runs, give the answer. */
static void
long_runs(void)
{
	uint32_t length = 500 + test_random(4000), padded = length + test_random(2) * 60000;
	double *values = host_resize(runs_of(length), padded * sizeof(double));
	uint32_t *place = HOST_NEW(uint32_t, length);
	suffix_tree tree, linked;
	packed_text packed;
	rank_text text;

	for (uint32_t i = length; i < padded; i++)
		values[i] = NAN;
	test_text(&text, values, padded);
	packed = test_random(2) ? packed_of(&text) : test_narrowed(&text);
	tree_build_for(&tree, &packed, (tree_goal){.min_support = 2, .max_depth = UINT32_MAX});
	tree_build_top(&linked, &text, SHAPE_POINTS);
	tree_link(&linked, &packed);
	CHECK(memcmp(tree.common, linked.common, tree.count * sizeof(uint32_t)) == 0);
	for (uint32_t i = 0; i < tree.count; i++)
		place[linked.starts[i]] = i;

	/* Only suffixes that end together may stand in another order. */
	for (uint32_t i = 0; i < tree.count; i++)
	{
		uint32_t other = place[tree.starts[i]];

		for (uint32_t k = HOST_MIN(i, other) + 1; k <= HOST_MAX(i, other); k++)
			CHECK(text.ranks[tree.starts[k] + tree.common[k]] == RANK_GAP);
	}
}

static void
sparse_tree(void)
{
	uint32_t length = test_random(300), every = 1 + test_random(12), count = 0;
	double *values = test_values(length);
	uint32_t *starts = HOST_NEW(uint32_t, length);
	bool *chosen = HOST_NEW(bool, length);
	suffix_tree tree;
	rank_text text;

	for (uint32_t i = 0; i < length; i++)
	{
		chosen[i] = !isnan(values[i]) && test_random(every) == 0;
		if (chosen[i])
			starts[count++] = i;
	}
	test_text(&text, values, length);
	tree_build_sparse(&tree, &text, starts, count);
	check_order(&tree, values, length, chosen);
}

int
main(void)
{
	test_run("the full tree, and by suffix links", 900, full_tree);
	test_run("the tree by reading on", 600, refined_tree);
	test_run("a large tree", 24, large_tree);
	test_run("counters and periodic signals", 400, long_runs);
	test_run("the sparse tree", 900, sparse_tree);
	return test_finish();
}
