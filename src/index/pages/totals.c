/* Counts what an index holds, for op_index_info and for VACUUM's report. */
#include "postgres.h"

#include "index/pages/pending.h"
#include "index/pages/stream.h"
#include "index/pages/totals.h"

static void
count_pending_row(void *arg, uint64 id, const code_run *row)
{
	index_totals *totals = arg;

	totals->series++;
	totals->pending_points += row->count;
}

static void
sum_view(index_view *view, void *arg)
{
	index_totals *totals = arg;
	size_t used_count;
	const extent *used = view_used_extents(view, &used_count);
	ListCell *cell;

	*totals = (index_totals){.version = view->meta.version,
	                         .segments = list_length(view->entries),
	                         .blocks = view->blocks,
	                         .free_blocks = view->blocks};
	pending_each_row(view, count_pending_row, totals);
	totals->points = totals->points_without_tree = totals->pending_points;
	foreach (cell, view->entries)
	{
		const segment_entry *entry = lfirst(cell);

		totals->series += entry->rows - entry->dead_rows;
		totals->points += entry->points - entry->dead_points;
		totals->dead_points += entry->dead_points;
		if (stream_lacks_tree(view, entry))
			totals->points_without_tree += entry->points - entry->dead_points;
	}
	for (size_t i = 0; i < used_count; i++)
		totals->free_blocks -= used[i].count;
}

index_totals
totals_of_index(Relation index)
{
	index_totals totals;

	view_run(index, NULL, sum_view, &totals);
	return totals;
}
