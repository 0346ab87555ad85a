/* Merges alike patterns, groups them by length, and chooses each group's method. */
#include "core/base/bits.h"
#include "core/base/simd.h"
#include "core/base/sort.h"
#include "core/match/set_private.h"

/* Nanoseconds, measured with the "sets" benchmark and opst.set_method. Only the ratios matter. */
#define COST_OF_PAIR 0.02
#define COST_OF_KERNEL 0.01
#define COST_OF_KEY_POINT 0.035
#define COST_OF_PROBE 0.65
#define COST_OF_SHIFT 10.0

static uint64_t
hash_steps(const match_pattern *pattern)
{
	uint64_t hash = pattern->length;

	for (uint32_t k = 0; k < pattern->length; host_tick(k++))
	{
		const match_step *step = &pattern->steps[k];

		hash = set_hash(hash + step->test + ((uint64_t) step->below << 33) +
		                4 * (uint64_t) step->above);
	}
	return hash;
}

static bool
are_alike(const match_pattern *a, const match_pattern *b)
{
	return a->length == b->length &&
	       memcmp(a->steps, b->steps, a->length * sizeof(match_step)) == 0;
}

static void
add_member(pattern_set *set, const match_pattern *pattern)
{
	uint32_t length = pattern->length;
	uint32_t number = length <= SHAPE_POINTS
	                      ? length - 1
	                      : SHAPE_POINTS + (uint32_t) bits_needed(length / SHAPE_POINTS / 2);
	set_group *group = &set->groups[HOST_MIN(number, SET_GROUPS - 1)];

	set->members[set->member_count] =
		(set_member){.pattern = *pattern,
	                 .first_input = SET_NONE,
	                 .next_in_group = group->size > 0 ? group->first : SET_NONE};
	group->shortest = group->size++ > 0 ? HOST_MIN(group->shortest, length) : length;
	group->first = set->member_count++;
	set->longest = HOST_MAX(set->longest, length);
}

static void
collect_members(pattern_set *set, const set_input *inputs)
{
	match_pattern *patterns = HOST_NEW(match_pattern, set->inputs);
	uint64_t *hashes = HOST_NEW(uint64_t, set->inputs);
	uint32_t *order = HOST_NEW(uint32_t, set->inputs);
	uint32_t present = 0;

	for (uint32_t i = 0; i < set->inputs; i++)
		if (inputs[i].length > 0)
		{
			match_prepare(&patterns[i], inputs[i].ranks, inputs[i].length, set->relation);
			hashes[present] = hash_steps(&patterns[i]);
			order[present++] = i;
			host_check_interrupts();
		}
	sort_tagged(hashes, order, present);
	for (uint32_t i = 0; i < present; i++)
	{
		match_pattern *pattern = &patterns[order[i]];
		set_member *member;

		if (i > 0 && are_alike(pattern, &set->members[set->member_count - 1].pattern))
			match_release(pattern);
		else
			add_member(set, pattern);
		member = &set->members[set->member_count - 1];
		set->next_input[order[i]] = member->first_input;
		member->first_input = order[i];
		host_tick(i);
	}
	host_free(patterns);
	host_free(hashes);
	host_free(order);
}

static set_method
cheapest_method(pattern_set *set, set_group *group, const set_input *inputs)
{
	static const double slower[] = {
		[SIMD_SCALAR] = 20, [SIMD_NEON] = 5, [SIMD_AVX2] = 1.5, [SIMD_AVX512] = 1};
	double vector = slower[simd_active];
	double kernels =
		group->size * vector * (COST_OF_KERNEL + COST_OF_PAIR * HOST_MIN(group->shortest - 1, 9));
	double fingerprints = COST_OF_PROBE + COST_OF_KEY_POINT * HOST_MIN(vector, 6) *
	                                          HOST_MIN(group->shortest, SHAPE_POINTS);
	double best = HOST_MIN(kernels, fingerprints);

	if (COST_OF_SHIFT / group->shortest < best &&
	    COST_OF_SHIFT / set_prepare_shifts(set, group, inputs) < best)
		return SET_SHIFTS;
	return kernels <= fingerprints ? SET_KERNELS : SET_FINGERPRINTS;
}

pattern_set *
set_prepare(const set_input *inputs, uint32_t count, match_relation relation, set_method method)
{
	pattern_set *set = HOST_NEW_ZERO(pattern_set, 1);

	set->relation = relation;
	set->inputs = count;
	set->longest = 1;
	set->next_input = HOST_NEW(uint32_t, count);
	set->members = HOST_NEW(set_member, count);
	collect_members(set, inputs);
	for (set_group *group = set->groups; group < set->groups + SET_GROUPS; group++)
	{
		if (group->size == 0)
			continue;
		if (method == SET_SHIFTS)
			set_prepare_shifts(set, group, inputs);
		group->method = method == SET_AUTO ? cheapest_method(set, group, inputs) : method;

		/* Shifts fall back on fingerprints where the data looks like the patterns. */
		if (group->method != SET_KERNELS)
			set_prepare_fingerprints(set, group, inputs);
	}
	return set;
}
