/* Adds a row to the pending area. An insert does at most one flush that is due, and one merge. */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/predicate.h"

#include "index/am.h"
#include "index/pages/pending.h"
#include "index/pages/unfinished.h"
#include "index/write/merge.h"
#include "index/write/segment_maker.h"
#include "types/series.h"

static void
add_as_segment(Relation index, uint64 id, const code_run *row)
{
	segment_maker maker;

	maker_begin(&maker, index, 1, unfinished_store_new, index);
	maker_add(&maker, id, row);
	maker_flush(&maker);
}

/* Returns whether it made a segment. It waits for the writer only when the ring is full. */
static bool
add_to_pending(Relation index, uint64 id, const code_run *row)
{
	bool flushed = false;
	uint64 waiting;

	while ((waiting = pending_append(index, id, row)) == 0)
	{
		CHECK_FOR_INTERRUPTS();
		flushed |= merge_pending(index, WRITER_WAIT, PENDING_FLUSH_BYTES);
	}
	return (waiting >= PENDING_FLUSH_BYTES &&
	        merge_pending(index, WRITER_TRY, PENDING_FLUSH_BYTES)) ||
	       flushed;
}

static void
add_row(Relation index, uint64 id, const code_run *row)
{
	bool is_large = (size_t) row->count * row->width > PENDING_ROW_BYTES;
	MemoryContext caller;

	/* A row may be refused for its own size, but not for the upkeep that falls to it. */
	if (is_large)
		add_as_segment(index, id, row);
	caller = scope_begin_unlimited();
	if (is_large || add_to_pending(index, id, row))
		merge_small(index);
	scope_end(caller);

	/*
	 * The server looked for serializable readers before the row could be found. One that came since
	 * has missed it, so look again. Any later one finds the row, and with it the conflict.
	 */
	CheckForSerializableConflictIn(index, NULL, InvalidBlockNumber);
}

bool
insert_row(Relation index, Datum *values, bool *nulls, ItemPointer tid, Relation table,
           IndexUniqueCheck unique, bool unchanged, IndexInfo *info)
{
	MemoryContext caller;
	store_reader series;
	code_run row;

	if (nulls[0])
		return false;
	caller = scope_begin();
	series_open(&series, values[0]);
	if (segment_row_of_series(&row, &series))
		add_row(index, row_id_of(tid), &row);
	scope_end(caller);
	return false;
}
