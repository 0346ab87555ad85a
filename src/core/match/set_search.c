/* Runs a set's methods over each piece of a series, and verifies what they propose. */
#include "core/match/set_private.h"
#include "core/base/sort.h"

/* Past one shift in this many points, fingerprints are faster. */
#define POINTS_A_SHIFT 4

static void
record(set_search *search, set_member *member, uint32_t start)
{
	member->count++;
	for (uint32_t input = member->first_input; search->keeps_matches && input != SET_NONE;
	     input = search->set->next_input[input])
	{
		HOST_GROW(search->matches, search->match_count, search->match_capacity);
		HOST_GROW(search->lengths, search->match_count, search->length_capacity);
		search->matches[search->match_count] = (uint64_t) start << 32 | input;
		search->lengths[search->match_count++] = member->pattern.length;
		host_tick(search->steps++);
	}
}

typedef struct kernel_call
{
	set_search *search;
	set_member *member;
} kernel_call;

static void
record_from_kernel(void *arg, uint32_t start)
{
	const kernel_call *call = arg;

	record(call->search, call->member, start);
}

static void
run_kernel(set_search *search, set_member *member, uint32_t from)
{
	kernel_call call = {search, member};
	match_sink sink = {.resume = from, .arg = &call};

	if (search->keeps_matches || from > 0)
		sink.found = record_from_kernel;
	match_run(&member->pattern, &search->walk.run, search->walk.owned, 0, &sink);
	if (sink.found == NULL)
		member->count += sink.count;
	host_check_interrupts();
}

static bool
covers_gap(const code_run *run, uint32_t start, uint32_t length)
{
	for (uint32_t at = 0; run->gaps != NULL && at < length; at += 64)
		if (code_gap_word(run, start + at) << (64 - HOST_MIN(length - at, 64)) != 0)
			return true;
	return false;
}

/* A pattern that keeps nearly matching, as on flat data, goes to the linear-time search instead. */
void
set_check(set_search *search, set_member *member, uint32_t start, bool certain)
{
	const code_run *run = &search->walk.run;
	uint32_t length = member->pattern.length, alike = length;

	host_tick(search->steps++);
	if (start >= search->walk.owned || start + length > run->count)
		return;
	if (!certain)
	{
		if (member->piece_no != search->set->pieces_seen)
		{
			member->piece_no = search->set->pieces_seen;
			member->work = 0;
		}
		if (member->work == SET_NONE)
			return;
		if (member->work > run->count && length > SHAPE_POINTS)
		{
			member->work = SET_NONE;
			run_kernel(search, member, start);
			return;
		}
		alike = match_prefix(&member->pattern, run->codes, run->width, start, 1, length);
		member->work += alike;
	}
	if (alike == length && !covers_gap(run, start, length))
		record(search, member, start);
}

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
				run_kernel(search, &set->members[m], 0);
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

	pieces_begin(&search.walk, series, set->longest);
	while (pieces_next(&search.walk))
	{
		search.match_count = 0;
		search_piece(&search);
		sort_tagged(search.matches, search.lengths, search.match_count);
		for (size_t i = 0; found != NULL && i < search.match_count; i++)
			found(arg, (uint32_t) search.matches[i],
			      search.walk.start + (uint32_t) (search.matches[i] >> 32), search.lengths[i]);
	}
	pieces_end(&search.walk);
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
