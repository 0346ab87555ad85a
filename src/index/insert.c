/* Adds a row to the pending area. An insert does at most one flush that is due, and one merge. */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "index/am.h"
#include "index/merge.h"
#include "index/pending.h"
#include "index/segment_maker.h"
#include "types/series.h"

static void
add_as_segment(Relation index, uint64 id, const code_run *row)
{
	index_writer writer;
	segment_maker maker;

	writer_begin(&writer, index, WRITER_WAIT);
	maker_begin(&maker, &writer, 0);
	maker_add(&maker, id, row);
	maker_flush(&maker);
	writer_end(&writer, true);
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

bool
insert_row(Relation index, Datum *values, bool *nulls, ItemPointer tid, Relation table,
           IndexUniqueCheck unique, bool unchanged, IndexInfo *info)
{
	MemoryContext context, caller;
	store_reader series;
	code_run row;

	if (nulls[0])
		return false;
	context =
		AllocSetContextCreate(CurrentMemoryContext, "opst index insert", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(context);
	series_open(&series, values[0]);
	if (segment_row_of_series(&row, &series))
	{
		bool is_large = (size_t) row.count * row.width > PENDING_ROW_BYTES;

		if (is_large)
			add_as_segment(index, row_id_of(tid), &row);
		if (is_large || add_to_pending(index, row_id_of(tid), &row))
			merge_segments(index, false);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return false;
}
