/*
 * A merge reads and sorts its rows with no lock. It then lists the blocks that it needs as an
 * unfinished segment, fills them with no lock, and swaps that segment for the old ones.
 */
#include "postgres.h"

#include "index/pages/stream.h"
#include "index/pages/unfinished.h"
#include "index/write/merge.h"
#include "index/write/merge_large.h"
#include "index/write/segment_maker.h"
#include "server/scope.h"

/*
 * A segment joins those below it once they are half its size, so each is about three times the
 * next. Small ones count as this size, and do not stand apart.
 */
#define JOINING_RATIO 2
#define LEAST_SIZE (1 << 15)

static int
compare_sizes(const ListCell *a, const ListCell *b)
{
	uint64 first = entry_live_size(lfirst(a)), second = entry_live_size(lfirst(b));

	return (first > second) - (first < second);
}

/* The smallest segments, as many as fit in one. */
static List *
smallest(List *entries)
{
	List *sorted = list_copy(entries);
	uint64 total = 0;
	ListCell *cell;

	list_sort(sorted, compare_sizes);
	foreach (cell, sorted)
		if ((total += entry_live_size(lfirst(cell))) > maker_most_points())
			return list_truncate(sorted, foreach_current_index(cell));
	return sorted;
}

/* One that has dead rows, or is of a format that had no trees. */
static List *
first_to_rewrite(index_view *view, bool any_waste)
{
	ListCell *cell;

	foreach (cell, view->entries)
	{
		segment_entry *entry = lfirst(cell);
		uint64 live = entry_live_size(entry);
		bool is_wasteful = entry->dead_rows > 0 &&
		                   (any_waste || live < ((uint64) entry->points + entry->rows) * 2 / 3);

		if (live <= maker_most_points() && (is_wasteful || stream_lacks_tree(view, entry)))
			return list_make1(entry);
	}
	return NIL;
}

/* The segments of a parallel build are few, and are no reason to write them all again. */
static List *
choose_due(index_view *view)
{
	List *sorted = smallest(view->entries);
	uint64 total = 0, below = 0;
	ListCell *cell;
	int count = 0;

	foreach (cell, sorted)
	{
		const segment_entry *entry = lfirst(cell);
		uint64 size = Max(entry_live_size(entry), LEAST_SIZE);

		total += size;
		if (size <= JOINING_RATIO * below)
		{
			count = foreach_current_index(cell) + 1;
			below = total;
		}
		else if (entry->state != ENTRY_BUILT)
			below += size;
	}
	return count > 1 ? list_truncate(sorted, count) : first_to_rewrite(view, false);
}

static List *
choose_all(index_view *view)
{
	List *sorted = smallest(view->entries);

	return list_length(sorted) > 1 ? sorted : first_to_rewrite(view, true);
}

typedef struct large_merge
{
	index_keeper *keeper;
	uint64 origin;
	segment_entry *made;
} large_merge;

static void
store_unfinished(void *arg, segment_draft *draft)
{
	large_merge *merge = arg;
	const index_keeper *keeper = merge->keeper;

	if (merge->made != NULL)
		page_fail(keeper->index, META_BLOCK, "segments are larger than the directory says");
	merge->made = unfinished_write(keeper->index, draft, merge->origin, keeper->strategy);
}

static void
swap(const large_merge *merge, List *chosen)
{
	index_writer writer;
	List **entries = &writer.view.entries;
	ListCell *cell;

	writer_begin(&writer, merge->keeper->index, WRITER_WAIT);
	foreach (cell, *entries)
		if (view_find_owner(chosen, ((segment_entry *) lfirst(cell))->owner) != NULL)
			*entries = foreach_delete_current(*entries, cell);
	if (merge->made != NULL)
		unfinished_list(&writer, merge->made);
	writer_end(&writer, true);
}

static bool
merge_once(index_keeper *keeper, bool whole)
{
	MemoryContext caller = scope_begin_unlimited();
	large_merge merge = {.keeper = keeper};
	segment_maker maker;
	index_view view;
	List *chosen = keeper_hold(keeper, &view, whole ? choose_all : choose_due);

	if (chosen != NIL)
	{
		merge.origin = merge_origin(chosen);
		maker_begin(&maker, keeper->index, 1, store_unfinished, &merge);
		merge_rows(&view, chosen, &maker);
		swap(&merge, chosen);
	}
	scope_end(caller);
	return chosen != NIL;
}

/* The bound keeps a steady stream of inserts from holding the keeper here. */
void
merge_large(index_keeper *keeper, bool whole)
{
	index_meta meta;

	merge_pending(keeper->index, WRITER_WAIT, 1);
	meta_read(keeper->index, &meta);
	for (uint64 left = 2 + meta.points / maker_most_points() * 2 + Min(meta.segments, 8);
	     left > 0 && merge_once(keeper, whole);)
		left--;
}
