/* op_index_check. */
#include "postgres.h"

#include "index/am.h"
#include "index/named_index.h"
#include "index/pending.h"
#include "index/stream.h"

static void
check_row(void *index, uint64 id, const code_run *row)
{
	row_tid_of(index, id);
}

/* Reading every byte checks every checksum. */
static void
check_view(index_view *view, void *arg)
{
	size_t used_count;
	ListCell *cell;

	view_used_extents(view, &used_count);
	pending_each_row(view, check_row, view->index);
	foreach (cell, view->entries)
	{
		index_stream stream;
		segment part;

		stream_open_segment(&stream, &part, view, lfirst(cell));
		if (part.header.relation != view->meta.relation)
			stream_fail(&stream, "a segment is of another operator class");
		segment_check(&part);
		segment_each_row(&part, check_row, view->index);
	}
}

static void
check_index(Relation table, Relation index, void *arg)
{
	index_meta meta;

	meta_read(index, &meta);
	if (meta.relation != am_relation(index))
		page_fail(index, META_BLOCK, "the metapage is of another operator class");
	view_run(index, check_view, NULL);
}

OPST_FUNCTION(op_index_check);
Datum
op_index_check(PG_FUNCTION_ARGS)
{
	named_index_visit(PG_GETARG_OID(0), check_index, NULL);
	PG_RETURN_VOID();
}
