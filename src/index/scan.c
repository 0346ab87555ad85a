/* Bitmap scans. The index is exact, so no row is marked for a recheck. */
#include "postgres.h"

#include "access/relscan.h"
#include "miscadmin.h"
#include "pgstat.h"

#include "index/am.h"
#include "index/pages/pending.h"
#include "index/pages/stream.h"
#include "index/scan.h"
#include "server/scope.h"
#include "types/pattern.h"

/* Young parts are the soonest recycled, so they are read first. */
void
scan_query(index_view *view, segment_query *query)
{
	pending_each_row(view, segment_search_row, query);
	for (int i = list_length(view->entries); i-- > 0 && !query->gave_up;)
	{
		index_stream stream;
		segment part;

		stream_open_segment(&stream, &part, view, list_nth(view->entries, i));
		segment_search(&part, query);
	}
}

void
scan_view(index_view *view, Datum pattern, bool once_a_row,
          void (*found)(void *arg, uint64 id, uint32 start), void *arg)
{
	uint32 length;
	const uint32 *ranks = pattern_read(pattern, &length);
	segment_query query;

	segment_query_prepare(&query, ranks, length, (match_relation) view->meta.relation);
	query.once_a_row = once_a_row;
	query.found = found;
	query.arg = arg;
	scan_query(view, &query);
}

typedef struct bitmap_search
{
	Relation index;
	Datum pattern;
	TIDBitmap *bitmap;
	int64 rows;
} bitmap_search;

static void
add_to_bitmap(void *arg, uint64 id, uint32 start)
{
	bitmap_search *search = arg;
	ItemPointerData tid = row_tid_of(search->index, id);

	tbm_add_tuples(search->bitmap, &tid, 1, false);
	search->rows++;
}

/* What an abandoned attempt left in the bitmap did match, so it can stay. */
static void
fill_bitmap(index_view *view, void *arg)
{
	bitmap_search *search = arg;

	search->rows = 0;
	scan_view(view, search->pattern, true, add_to_bitmap, search);
}

static int64
search_key(IndexScanDesc scan, int key, TIDBitmap *bitmap)
{
	bitmap_search search = {scan->indexRelation, 0, bitmap, 0};
	MemoryContext caller;

	if (scan->keyData[key].sk_flags & SK_ISNULL)
		return 0;
	caller = scope_begin_unlimited();
	search.pattern = PointerGetDatum(PG_DETOAST_DATUM_PACKED(scan->keyData[key].sk_argument));
	view_run(scan->indexRelation, scan->xs_snapshot, fill_bitmap, &search);
	scope_end(caller);
	return search.rows;
}

int64
scan_get_bitmap(IndexScanDesc scan, TIDBitmap *bitmap)
{
	TIDBitmap *all;
	int64 rows;

	pgstat_count_index_scan(scan->indexRelation);
	COMPAT_COUNT_INDEX_SEARCH(scan);
	if (scan->numberOfKeys < 1)
		elog(ERROR, "opst index scan has no condition");
	if (scan->numberOfKeys == 1)
		return search_key(scan, 0, bitmap);

	all = tbm_create(work_mem * 1024L, NULL);
	rows = search_key(scan, 0, all);
	for (int key = 1; key < scan->numberOfKeys && !tbm_is_empty(all); key++)
	{
		TIDBitmap *one = tbm_create(work_mem * 1024L, NULL);
		int64 matching = search_key(scan, key, one);

		rows = Min(rows, matching);
		tbm_intersect(all, one);
		tbm_free(one);
	}
	tbm_union(bitmap, all);
	tbm_free(all);
	return rows;
}

IndexScanDesc
scan_begin(Relation index, int keys, int orderings)
{
	return RelationGetIndexScan(index, keys, orderings);
}

void
scan_restart(IndexScanDesc scan, ScanKey keys, int key_count, ScanKey orderings, int ordering_count)
{
	if (keys != NULL && scan->numberOfKeys > 0)
		memmove(scan->keyData, keys, scan->numberOfKeys * sizeof(ScanKeyData));
}

void
scan_end(IndexScanDesc scan)
{
}
