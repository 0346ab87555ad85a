/* Turns a pattern into the comparisons that decide its relation. */
#include "core/base/sort.h"
#include "core/match/match.h"

static scan_test
test_between(uint32_t low, uint32_t high)
{
	return low == high ? SCAN_EQUAL : SCAN_LESS;
}

/* The positions by rank, and by position among equal ranks. */
static uint32_t *
sorted_positions(const uint32_t *ranks, uint32_t length)
{
	uint64_t *keys = HOST_NEW(uint64_t, length);
	uint32_t *positions = HOST_NEW(uint32_t, length);

	for (uint32_t i = 0; i < length; host_tick(i++))
	{
		keys[i] = (uint64_t) ranks[i] << 32 | i;
		positions[i] = i;
	}
	sort_tagged(keys, positions, length);
	host_free(keys);
	return positions;
}

/* Links the points in order of value, then unlinks from the last: neighbours are earlier points. */
static void
order_steps(match_step *steps, const uint32_t *ranks, uint32_t length)
{
	uint32_t *sorted = sorted_positions(ranks, length);

	for (uint32_t i = 0; i < length; i++)
	{
		steps[sorted[i]].below = i > 0 ? sorted[i - 1] : MATCH_NONE;
		steps[sorted[i]].above = i + 1 < length ? sorted[i + 1] : MATCH_NONE;
		host_tick(i);
	}
	host_free(sorted);
	for (uint32_t k = length; k-- > 0;)
	{
		match_step *step = &steps[k];

		if (step->below != MATCH_NONE)
			steps[step->below].above = step->above;
		if (step->above != MATCH_NONE)
			steps[step->above].below = step->below;
		step->test =
			step->below == MATCH_NONE ? SCAN_LESS : test_between(ranks[step->below], ranks[k]);
		if (step->test == SCAN_EQUAL)
			step->above = MATCH_NONE;
		host_tick(k);
	}
}

/* `below` is the nearest earlier point that is no greater, and `above` becomes the left child. */
static void
cartesian_steps(match_step *steps, const uint32_t *ranks, uint32_t length)
{
	for (uint32_t k = 0; k < length; k++)
	{
		match_step step = {k > 0 ? k - 1 : MATCH_NONE, MATCH_NONE, SCAN_AT_MOST};

		while (step.below != MATCH_NONE && ranks[step.below] > ranks[k])
		{
			step.above = step.below;
			step.below = steps[step.below].below;
		}
		steps[k] = step;
		host_tick(k);
	}
}

static void
trend_steps(match_step *steps, const uint32_t *ranks, uint32_t length)
{
	steps[0] = (match_step){MATCH_NONE, MATCH_NONE, SCAN_LESS};
	for (uint32_t k = 1; k < length; host_tick(k++))
		if (ranks[k] < ranks[k - 1])
			steps[k] = (match_step){MATCH_NONE, k - 1, SCAN_LESS};
		else
			steps[k] = (match_step){k - 1, MATCH_NONE, test_between(ranks[k - 1], ranks[k])};
}

/*
 * The steps' comparisons, less those that later points imply. A point placed between two others
 * replaces the pair that joined them, so n points need n - 1 pairs under every relation.
 */
static void
build_filter(scan_filter *filter, const match_step *steps, const uint32_t *ranks, uint32_t length)
{
	uint32_t count = 0;

	filter->points = HOST_MIN(length, SCAN_MAX_POINTS);
	filter->count = filter->points - 1;
	filter->next = NULL;
	for (uint32_t k = 1; k < filter->points; k++)
	{
		const match_step *step = &steps[k];

		if (step->below != MATCH_NONE && step->above != MATCH_NONE)
			for (uint32_t i = 0; i < count; i++)
				if (filter->pairs[i].high == step->above && filter->pairs[i].test != SCAN_EQUAL)
				{
					filter->pairs[i] = filter->pairs[--count];
					break;
				}
		if (step->below != MATCH_NONE)
			filter->pairs[count++] = (scan_pair){step->below, k, step->test};
		if (step->above != MATCH_NONE)
			filter->pairs[count++] = (scan_pair){k, step->above, SCAN_LESS};
	}

	/* Pairs that form a chain pass fewer windows than as many apart, so they go by rank. */
	for (uint32_t i = 1; i < count; i++)
		for (scan_pair *pair = filter->pairs + i;
		     pair > filter->pairs &&
		     ranks[pair[0].low] + ranks[pair[0].high] < ranks[pair[-1].low] + ranks[pair[-1].high];
		     pair--)
		{
			scan_pair lower = pair[0];

			pair[0] = pair[-1];
			pair[-1] = lower;
		}
}

/* borders[k] is the longest proper suffix of the first k points that is alike to a prefix. */
static uint32_t *
build_borders(const match_step *steps, const uint32_t *ranks, uint32_t length)
{
	uint32_t *borders = HOST_NEW(uint32_t, length + 1);
	uint32_t border = 0;

	borders[0] = borders[1] = 0;
	for (uint32_t k = 1; k < length; k++)
	{
		while (match_step_compare(&steps[border], ranks, 4, k - border, border) != 0)
			border = borders[border];
		borders[k + 1] = ++border;
		host_tick(k);
	}
	return borders;
}

void
match_prepare(match_pattern *pattern, const uint32_t *ranks, uint32_t length,
              match_relation relation)
{
	match_step *steps = HOST_NEW(match_step, length);

	if (relation == MATCH_ORDER)
		order_steps(steps, ranks, length);
	else if (relation == MATCH_CARTESIAN)
		cartesian_steps(steps, ranks, length);
	else
		trend_steps(steps, ranks, length);
	pattern->length = length;
	pattern->relation = relation;
	pattern->steps = steps;
	build_filter(&pattern->filter, steps, ranks, length);
	pattern->borders = length > SCAN_MAX_POINTS ? build_borders(steps, ranks, length) : NULL;
}

void
match_release(match_pattern *pattern)
{
	host_free(pattern->steps);
	host_free(pattern->borders);
}
