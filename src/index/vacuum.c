/*
 * VACUUM marks dead rows where they lie, drops segments that have no others, and rebuilds those
 * that are wasteful. It takes the writer's lock for one segment at a time, and sleeps without it.
 */
#include "postgres.h"

#include "commands/vacuum.h"

#include "index/am.h"
#include "index/merge.h"
#include "index/pending.h"
#include "index/stream.h"
#include "index/totals.h"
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

IndexBulkDeleteResult *
vacuum_delete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats, IndexBulkDeleteCallback is_dead,
              void *state)
{
	uint64 visited = 0;
	MemoryContext caller;
	index_meta start;

	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));
	caller = scope_begin_unlimited();

	/* After this every row of interest is in a segment whose origin is below start.next_owner. */
	merge_pending(info->index, WRITER_WAIT, 1);
	meta_read(info->index, &start);
	for (;;)
	{
		index_writer writer;
		segment_entry *entry;
		uint32 dead_before;

		COMPAT_VACUUM_DELAY();
		writer_begin(&writer, info->index, WRITER_WAIT);
		entry = view_next_segment(&writer.view, visited, start.next_owner);
		if (entry == NULL)
		{
			writer_end(&writer, false);
			scope_end(caller);
			return stats;
		}
		visited = entry->owner;
		dead_before = entry->dead_rows;
		stats->tuples_removed += mark_dead_rows(&writer.view, entry, is_dead, state);
		if (entry->dead_rows == entry->rows)
			writer.view.entries = list_delete_ptr(writer.view.entries, entry);
		writer_end(&writer, entry->dead_rows != dead_before);
	}
}

IndexBulkDeleteResult *
vacuum_clean_up(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	MemoryContext caller;
	index_totals totals;
	index_meta meta;

	if (info->analyze_only)
		return stats;
	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));
	caller = scope_begin_unlimited();
	merge_pending(info->index, WRITER_WAIT, 1);

	/* The bound keeps a steady stream of inserts from holding the vacuum here. */
	meta_read(info->index, &meta);
	for (uint64 merges = 0; merges < 2 * meta.segments && merge_segments(info->index, true);
	     merges++)
		COMPAT_VACUUM_DELAY();

	totals = totals_of_index(info->index);
	scope_end(caller);
	stats->num_pages = totals.blocks;
	stats->num_index_tuples = (double) totals.series;
	stats->pages_deleted = stats->pages_free = totals.free_blocks;
	return stats;
}
