/* Builds each segment with no lock, and takes the writer's only to store it. */
#include "postgres.h"

#include "utils/memutils.h"

#include "index/am.h"
#include "index/bulk_insert.h"
#include "index/pending.h"
#include "index/segment_maker.h"
#include "types/series.h"

void
bulk_insert_begin(bulk_insert *bulk, Relation index)
{
	MemoryContext caller = scope_begin_unlimited();

	*bulk = (bulk_insert){.index = index, .limit = maker_limit(am_relation(index), 1)};
	bulk->context = MemoryContextSwitchTo(caller);
}

static void
flush(bulk_insert *bulk)
{
	match_relation relation = am_relation(bulk->index);
	index_writer writer;
	segment_draft draft;

	if (bulk->rows.rows == 0)
		return;
	segment_build(&draft, &bulk->rows, relation,
	              relation == MATCH_ORDER ? options_stride(bulk->index) : 1);
	writer_begin(&writer, bulk->index, WRITER_WAIT);
	writer_add_segment(&writer, &draft, 0);
	writer_end(&writer, true);
}

void
bulk_insert_add(bulk_insert *bulk, ItemPointer tid, Datum value)
{
	MemoryContext caller = MemoryContextSwitchTo(bulk->context);
	store_reader series;
	code_run row;

	series_open(&series, value);
	if (segment_row_of_series(&row, &series))
	{
		if ((uint64) bulk->rows.text.length + row.count + 1 > bulk->limit)
			flush(bulk);
		segment_batch_add(&bulk->rows, row_id_of(tid), &row);
	}
	host_free((void *) row.codes);
	store_close(&series);
	MemoryContextSwitchTo(caller);
}

void
bulk_insert_end(bulk_insert *bulk)
{
	MemoryContext caller = MemoryContextSwitchTo(bulk->context);

	flush(bulk);
	scope_end(caller);
}
