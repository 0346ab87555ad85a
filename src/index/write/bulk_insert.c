/* Gathers each segment with no lock, and takes the writer's only to store it. */
#include "postgres.h"

#include "index/pages/pending.h"
#include "index/pages/unfinished.h"
#include "index/write/bulk_insert.h"
#include "server/scope.h"
#include "types/series.h"

void
bulk_insert_begin(bulk_insert *bulk, Relation index)
{
	MemoryContext caller = scope_begin_unlimited();

	maker_begin(&bulk->maker, index, 1, unfinished_store_new, index);
	bulk->context = MemoryContextSwitchTo(caller);
}

void
bulk_insert_add(bulk_insert *bulk, ItemPointer tid, Datum value)
{
	MemoryContext caller = MemoryContextSwitchTo(bulk->context);
	store_reader series;
	code_run row;

	series_open(&series, value);
	if (segment_row_of_series(&row, &series))
		maker_add(&bulk->maker, row_id_of(tid), &row);
	host_free((void *) row.codes);
	store_close(&series);
	MemoryContextSwitchTo(caller);
}

void
bulk_insert_end(bulk_insert *bulk)
{
	MemoryContext caller = MemoryContextSwitchTo(bulk->context);

	maker_flush(&bulk->maker);
	scope_end(caller);
}
