/* Runs a set's methods over each piece of a series. */
#include "core/base/sort.h"
#include "core/match/set_private.h"

/* Past one shift in this many points, fingerprints are faster. */
#define POINTS_A_SHIFT 4

static void
search_piece(set_search *search)
{
	pattern_set *set = search->set;
	const set_group *by_key[SET_GROUPS];
	uint32_t owned = search->walk.owned;
	int key_groups = 0;

	set->pieces_seen++;
	for (const set_group *group = set->groups; group < set->groups + SET_GROUPS; group++)
		if (group->method == SET_FINGERPRINTS)
			by_key[key_groups++] = group;
		else if (group->method == SET_KERNELS)
			for (uint32_t m = group->first; m != SET_NONE; m = set->members[m].next_in_group)
				set_run_kernel(search, &set->members[m], 0);
		else if (group->method == SET_SHIFTS)
		{
			uint32_t stopped = set_search_shifts(search, group, 8 + owned / POINTS_A_SHIFT);

			if (stopped < owned)
				set_search_fingerprints(search, &group, 1, stopped);
		}
	set_search_fingerprints(search, by_key, key_groups, 0);
}

static void
search_series(pattern_set *set, store_reader *series, set_callback found, void *arg)
{
	set_search search = {.set = set, .keeps_matches = found != NULL};

	code_walk_begin(&search.walk, series, set->longest);
	while (code_walk_next(&search.walk))
	{
		search.match_count = 0;
		search_piece(&search);
		sort_tagged(search.matches, search.lengths, search.match_count);
		for (size_t i = 0; found != NULL && i < search.match_count; i++)
			found(arg, (uint32_t) search.matches[i],
			      search.walk.start + (uint32_t) (search.matches[i] >> 32), search.lengths[i]);
	}
	code_walk_end(&search.walk);
	host_free(search.matches);
	host_free(search.lengths);
}

void
set_count(pattern_set *set, store_reader *series, uint64_t *counts)
{
	memset(counts, 0, set->inputs * sizeof(*counts));
	for (uint32_t m = 0; m < set->member_count; m++)
		set->members[m].count = 0;
	search_series(set, series, NULL, NULL);
	for (uint32_t m = 0; m < set->member_count; m++)
		for (uint32_t i = set->members[m].first_input; i != SET_NONE; i = set->next_input[i])
			counts[i] = set->members[m].count;
}

void
set_match(pattern_set *set, store_reader *series, set_callback found, void *arg)
{
	search_series(set, series, found, arg);
}
