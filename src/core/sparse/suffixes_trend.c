/*
 * Under 'trend', after "Sparse Suffix Tree Construction in Optimal Time and Space": sorts by the
 * first word of steps, breaks ties with fingerprints, and verifies the result.
 *
 * In place of the paper's recursion over difference covers there is a merge sort on longest common
 * extensions. That is O(n log b), and reads 32 steps at a time.
 */
#include <math.h>

#include "core/base/sort.h"
#include "core/sparse/steps.h"
#include "core/sparse/suffixes.h"

#define SAMPLES_A_STRETCH 8

typedef struct stretch
{
	uint32_t start;
	uint32_t steps;
} stretch;

typedef struct trend_sort
{
	step_string steps;
	step_prints prints;
	stretch *stretches, *spare;
	uint32_t count;
} trend_sort;

/* A point with no step out of it may be a gap, and only then is the series read. */
static void
collect_stretches(trend_sort *state, store_reader *series, const uint32_t *positions,
                  uint32_t count)
{
	uint32_t end = 0;

	state->stretches = HOST_NEW(stretch, count);
	for (uint32_t i = 0; i < count; host_tick(i++))
	{
		uint32_t start = positions != NULL ? positions[i] : i;
		double value = 0;

		if (start >= end)
			end = steps_end(&state->steps, start);
		if (end == start)
			store_read_values(series, start, 1, &value);
		if (!isnan(value))
			state->stretches[state->count++] = (stretch){start, end - start};
	}
}

static uint32_t
likely_common(const trend_sort *state, stretch a, stretch b)
{
	return steps_likely_common(&state->prints, a.start, b.start, HOST_MIN(a.steps, b.steps));
}

/*
 * Negative if `a` comes first, given their common steps; 0 if they have more in common than that.
 */
static int
compare_after(const trend_sort *state, stretch a, stretch b, uint32_t common)
{
	int x = (int) (steps_word(&state->steps, a.start + common) >> 62);
	int y = (int) (steps_word(&state->steps, b.start + common) >> 62);

	return x != 0 || y != 0 ? x - y : a.start < b.start ? -1 : 1;
}

static bool
comes_first(const trend_sort *state, stretch a, stretch b)
{
	return compare_after(state, a, b, likely_common(state, a, b)) < 0;
}

/* It stays within its arrays even when collisions make the order contradict itself. */
static void
merge_sort(const trend_sort *state, stretch *items, uint32_t count)
{
	for (uint32_t run = 1; run < count; run *= 2)
		for (uint32_t from = 0; from + run < count; from += 2 * run)
		{
			uint32_t left = 0, right = from + run, end = HOST_MIN(right + run, count);

			host_check_interrupts();
			if (comes_first(state, items[right - 1], items[right]))
				continue;
			memcpy(state->spare, items + from, run * sizeof(stretch));
			for (uint32_t to = from; left < run; host_tick(to++))
				items[to] = right < end && comes_first(state, items[right], state->spare[left])
				                ? items[right++]
				                : state->spare[left++];
		}
}

static uint64_t
first_word(const trend_sort *state, stretch item)
{
	uint64_t word = steps_word(&state->steps, item.start);

	return item.steps >= STEPS_A_WORD ? word : word & ~(UINT64_MAX >> 2 * item.steps);
}

/* Ties are left shortest first, which on periodic data is the final order already. */
static void
sort_by_first_word(trend_sort *state)
{
	uint64_t *keys = HOST_NEW(uint64_t, state->count);
	uint32_t *numbers = HOST_NEW(uint32_t, state->count);
	stretch *by_position = state->stretches;

	for (uint32_t i = 0; i < state->count; host_tick(i++))
	{
		keys[i] = first_word(state, by_position[i]);
		numbers[i] = i;
	}
	sort_tagged(keys, numbers, state->count);
	for (uint32_t from = 0, to = 1; from < state->count; host_tick(from), from = to++)
	{
		while (to < state->count && keys[to] == keys[from])
			host_tick(to++);
		for (uint32_t i = from; i < to && to - from > 1; host_tick(i++))
			keys[i] = (uint64_t) by_position[numbers[i]].steps << 32 | numbers[i];
		sort_tagged(keys + from, numbers + from, to - from);
	}
	host_free(keys);
	state->stretches = HOST_NEW(stretch, state->count);
	for (uint32_t i = 0; i < state->count; host_tick(i++))
		state->stretches[i] = by_position[numbers[i]];
	state->spare = by_position;
	host_free(numbers);
}

static void
sort_ties(const trend_sort *state)
{
	for (uint32_t from = 0, to = 1; from < state->count; host_tick(from), from = to++)
	{
		uint64_t word = first_word(state, state->stretches[from]);

		while (to < state->count && first_word(state, state->stretches[to]) == word)
			host_tick(to++);
		merge_sort(state, state->stretches + from, to - from);
	}
}

/* The order is right if each two neighbours agree as far as is claimed, and then differ rightly. */
static bool
write_verified(const trend_sort *state, suffix_tree *sorted)
{
	step_claim *claims = NULL;
	size_t count = 0, capacity = 0;
	bool right = true;

	for (uint32_t i = 0; i < state->count && right; host_tick(i++))
	{
		stretch a = state->stretches[i - (i > 0)], b = state->stretches[i];
		uint32_t common = i > 0 ? likely_common(state, a, b) : 0;
		uint32_t first = HOST_MIN(a.start, b.start);

		sorted->starts[i] = b.start;
		sorted->common[i] = i > 0 ? common + 1 : 0;
		right = i == 0 || compare_after(state, a, b, common) < 0;
		if (common > STEPS_A_WORD)
		{
			HOST_GROW(claims, count, capacity);
			claims[count++] = (step_claim){first, HOST_MAX(a.start, b.start) - first, common};
		}
	}
	right = right && steps_verify(&state->steps, claims, count);
	host_free(claims);
	return right;
}

int
suffixes_by_trend(suffix_tree *sorted, store_reader *series, uint32_t *positions, uint32_t count,
                  uint64_t (*next_modulus)(void))
{
	trend_sort state = {0};
	int attempts = 0;

	if (positions == NULL)
		count = series->length;
	host_expect((size_t) count * (2 * sizeof(stretch) + 2 * sizeof(uint32_t)));
	steps_create(&state.steps, series);
	collect_stretches(&state, series, positions, count);
	host_free(positions);
	sort_by_first_word(&state);
	*sorted = (suffix_tree){state.count, HOST_NEW(uint32_t, state.count),
	                        HOST_NEW(uint32_t, state.count)};
	do
	{
		host_free(state.prints.samples);
		steps_fingerprint(&state.prints, &state.steps, next_modulus(), SAMPLES_A_STRETCH * count);
		sort_ties(&state);
		attempts++;
	} while (!write_verified(&state, sorted));
	host_free(state.prints.samples);
	host_free(state.stretches);
	host_free(state.spare);
	host_free(state.steps.words);
	return attempts;
}
