/* Verifies and records the matches that a set's methods propose. */
#include "core/match/set_private.h"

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

void
set_run_kernel(set_search *search, set_member *member, uint32_t from)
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
			set_run_kernel(search, member, start);
			return;
		}
		alike = match_prefix(&member->pattern, run->codes, run->width, start, 1, length);
		member->work += alike;
	}
	if (alike == length && !covers_gap(run, start, length))
		record(search, member, start);
}
