/* VACUUM, as the keeper, marks dead rows where they lie, and then does the merges that are due. */
#include "postgres.h"

#include "commands/vacuum.h"

#include "index/am.h"
#include "index/pages/pending.h"
#include "index/pages/stream.h"
#include "index/pages/totals.h"
#include "index/write/merge.h"
#include "index/write/merge_large.h"
#include "server/scope.h"

#define ROW_BATCH 1024

/* Returns the rows newly marked, and counts all the dead ones into the entry. */
static uint32
mark_dead_rows(index_view *view, segment_entry *entry, IndexBulkDeleteCallback is_dead, void *state)
{
	uint32 marked = 0;
	index_stream stream;
	segment part;

	stream_open_segment(&stream, &part, view, entry);
	entry->dead_rows = entry->dead_points = 0;
	for (uint32 first = 0; first < entry->rows; first += ROW_BATCH)
	{
		uint32 count = Min(ROW_BATCH, entry->rows - first), starts[ROW_BATCH + 1], before = marked;
		uint64 ids[ROW_BATCH];

		segment_read_rows(&part, first, count, ids, starts);
		for (uint32 i = 0; i < count; i++)
		{
			if (ids[i] != SEGMENT_DEAD_ROW)
			{
				ItemPointerData tid = row_tid_of(view->index, ids[i]);

				if (!is_dead(&tid, state))
					continue;
				ids[i] = SEGMENT_DEAD_ROW;
				marked++;
			}
			entry->dead_rows++;
			entry->dead_points += starts[i + 1] - starts[i] - 1;
		}
		if (marked > before)
			stream_overwrite(&stream, part.ids + first * sizeof(*ids), ids, count * sizeof(*ids));
	}
	return marked;
}

/* One commit serves them all, so that the WAL follows the rows and not the segments. */
static void
record_dead_rows(Relation index, List *marked)
{
	index_writer writer;
	ListCell *cell;

	writer_begin(&writer, index, WRITER_WAIT);
	foreach (cell, marked)
	{
		const segment_entry *counted = lfirst(cell);
		segment_entry *entry = view_find_owner(writer.view.entries, counted->owner);

		if (entry == NULL)
			page_fail(index, META_BLOCK, "a segment has gone while it was being vacuumed");
		entry->dead_rows = counted->dead_rows;
		entry->dead_points = counted->dead_points;
		if (entry->dead_rows == entry->rows)
			writer.view.entries = list_delete_ptr(writer.view.entries, entry);
	}
	writer_end(&writer, true);
}

static List *
choose_all(index_view *view)
{
	return view->entries;
}

IndexBulkDeleteResult *
vacuum_delete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats, IndexBulkDeleteCallback is_dead,
              void *state)
{
	MemoryContext caller;
	index_keeper keeper;
	index_view view;
	List *marked = NIL;
	ListCell *cell;

	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));
	caller = scope_begin_unlimited();
	keeper_begin(&keeper, info->index, info->strategy);

	/* After this every row of interest is in a segment, and stays there. */
	merge_pending(info->index, WRITER_WAIT, 1);
	foreach (cell, keeper_hold(&keeper, &view, choose_all))
	{
		segment_entry *entry = lfirst(cell);
		uint32 dead_before = entry->dead_rows;

		stats->tuples_removed += mark_dead_rows(&view, entry, is_dead, state);
		if (entry->dead_rows != dead_before)
			marked = lappend(marked, entry);
	}
	if (marked != NIL)
		record_dead_rows(info->index, marked);
	keeper_end(&keeper);
	scope_end(caller);
	return stats;
}

IndexBulkDeleteResult *
vacuum_clean_up(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	MemoryContext caller;
	index_totals totals;
	index_keeper keeper;

	if (info->analyze_only)
		return stats;
	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));
	caller = scope_begin_unlimited();
	keeper_begin(&keeper, info->index, info->strategy);
	merge_large(&keeper, false);
	keeper_end(&keeper);
	totals = totals_of_index(info->index);
	scope_end(caller);
	stats->num_pages = totals.blocks;
	stats->num_index_tuples = (double) totals.series;
	stats->pages_deleted = stats->pages_free = totals.free_blocks;
	return stats;
}
