/* op_index_check: verifies an index's pages and segments. */
#include "postgres.h"

#include "index/am.h"
#include "index/calls/named_index.h"
#include "index/pages/pending.h"
#include "index/pages/stream.h"
#include "server/scope.h"

static void
check_row(void *index, uint64 id, const code_run *row)
{
	row_tid_of(index, id);
}

/* Segments are checked one to a view, so a reader that must start again loses little. */
typedef struct check_progress
{
	uint64 visited, horizon;
	bool done;
} check_progress;

static void
check_pending(index_view *view, void *arg)
{
	size_t used_count;

	view_used_extents(view, &used_count);
	pending_each_row(view, check_row, view->index);
	((check_progress *) arg)->horizon = view->meta.next_owner;
}

/* Reading every byte checks every checksum. */
static void
check_next_segment(index_view *view, void *arg)
{
	check_progress *progress = arg;
	const segment_entry *entry = view_next_segment(view, progress->visited, progress->horizon);
	index_stream stream;
	segment part;

	progress->done = entry == NULL;
	if (progress->done)
		return;
	stream_open_segment(&stream, &part, view, entry);
	if (part.header.relation != view->meta.relation)
		stream_fail(&stream, "a segment is of another operator class");
	segment_check(&part);
	segment_each_row(&part, check_row, view->index);
	progress->visited = entry->owner;
}

static void
check_index(Relation table, Relation index, void *arg)
{
	check_progress progress = {0};
	MemoryContext caller = scope_begin_unlimited();
	index_meta meta;

	meta_read(index, &meta);
	if (meta.relation != am_relation(index))
		page_fail(index, META_BLOCK, "the metapage is of another operator class");
	view_run(index, NULL, check_pending, &progress);
	while (!progress.done)
		view_run(index, NULL, check_next_segment, &progress);
	scope_end(caller);
}

OPST_FUNCTION(op_index_check);
Datum
op_index_check(PG_FUNCTION_ARGS)
{
	named_index_visit(PG_GETARG_OID(0), INDEX_READ, check_index, NULL);
	PG_RETURN_VOID();
}
