/*
 * The windows are taken from the nearest on. One is in doubt if it reaches the frontier or a nearer
 * one in doubt, so the doubt covers all times from some point on, and no pick lies within it.
 */
#include "core/cells/picker.h"
#include "core/base/sort.h"

enum
{
	UNDECIDED,
	SKIPPED,
	PICKED
};

static bool
is_in_order(const window_picker *picker)
{
	for (size_t i = 1; i < picker->count; host_tick(i++))
		if (picker->windows[i - 1].start >= picker->windows[i].start)
			return false;
	return true;
}

static void
sort_by_start(window_picker *picker, uint64_t *keys, uint32_t *order)
{
	timed_window *sorted = HOST_NEW(timed_window, picker->count);

	for (size_t i = 0; i < picker->count; host_tick(i++))
	{
		keys[i] = picker->windows[i].rank;
		order[i] = (uint32_t) i;
	}
	sort_tagged_stably(keys, order, picker->count);
	for (size_t i = 0; i < picker->count; host_tick(i++))
		keys[i] = sort_key_of(picker->windows[order[i]].start);
	sort_tagged_stably(keys, order, picker->count);
	for (size_t i = 0; i < picker->count; host_tick(i++))
		sorted[i] = picker->windows[order[i]];
	host_free(picker->windows);
	picker->windows = sorted;
	picker->capacity = picker->count;
}

static void
pick(window_picker *picker, size_t at, uint64_t longest)
{
	timed_window *windows = picker->windows, *picked = &windows[at];

	for (size_t i = at + 1; i < picker->count && windows[i].start <= picked->last_time; i++)
		windows[i].fate = SKIPPED;
	for (size_t i = at;
	     i-- > 0 && (uint64_t) picked->start - (uint64_t) windows[i].start <= longest;)
		if (windows[i].last_time >= picked->start)
			windows[i].fate = SKIPPED;
	picked->fate = PICKED;
}

static void
decide(window_picker *picker, int64_t frontier, uint64_t *keys, uint32_t *order)
{
	uint64_t longest = 0;

	for (size_t i = 0; i < picker->count; host_tick(i++))
	{
		const timed_window *window = &picker->windows[i];

		keys[i] = (uint64_t) window->difference << 32 | i;
		order[i] = (uint32_t) i;
		longest = HOST_MAX(longest, (uint64_t) window->last_time - (uint64_t) window->start);
	}
	sort_tagged(keys, order, picker->count);
	for (size_t i = 0; i < picker->count; host_tick(i++))
	{
		const timed_window *window = &picker->windows[order[i]];

		if (window->fate == SKIPPED)
			continue;
		if (window->last_time >= frontier && frontier < INT64_MAX)
			frontier = HOST_MIN(frontier, window->start);
		else
			pick(picker, order[i], longest);
	}
}

void
picker_settle(window_picker *picker, int64_t frontier, int64_t bound,
              void (*picked)(void *arg, const timed_window *window), void *arg)
{
	uint64_t *keys;
	uint32_t *order;
	size_t kept = 0;

	for (size_t i = 0; i < picker->count; host_tick(i++))
		if (picker->windows[i].difference <= bound)
			picker->windows[kept++] = picker->windows[i];
	picker->count = kept;
	picker->left = 0;
	if (kept == 0)
		return;
	keys = HOST_NEW(uint64_t, kept);
	order = HOST_NEW(uint32_t, kept);
	if (!is_in_order(picker))
		sort_by_start(picker, keys, order);
	decide(picker, frontier, keys, order);
	host_free(keys);
	host_free(order);
	for (size_t i = 0; i < picker->count; host_tick(i++))
		if (picker->windows[i].fate == PICKED)
			picked(arg, &picker->windows[i]);
		else if (picker->windows[i].fate == UNDECIDED)
			picker->windows[picker->left++] = picker->windows[i];
	picker->count = picker->left;
}
