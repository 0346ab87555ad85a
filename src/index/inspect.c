/* op_index_info and op_index_check. */
#include "postgres.h"

#include "access/htup_details.h"
#include "funcapi.h"

#include "index/access.h"
#include "index/am.h"
#include "index/inspect.h"
#include "index/pending.h"
#include "index/stream.h"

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

	*totals = (index_totals){.segments = list_length(view->entries),
	                         .blocks = view->blocks,
	                         .free_blocks = view->blocks};
	pending_each_row(view, count_pending_row, totals);
	totals->points = totals->pending_points;
	foreach (cell, view->entries)
	{
		const segment_entry *entry = lfirst(cell);

		totals->series += entry->rows - entry->dead_rows;
		totals->points += entry->points - entry->dead_points;
		totals->dead_points += entry->dead_points;
	}
	for (size_t i = 0; i < used_count; i++)
		totals->free_blocks -= used[i].count;
}

index_totals
inspect_totals(Relation index)
{
	index_totals totals;

	view_run(index, sum_view, &totals);
	return totals;
}

#define INFO_COUNTS 7

static void
add_counts(Relation table, Relation index, void *arg)
{
	index_totals totals = inspect_totals(index);
	int64 counts[INFO_COUNTS] = {totals.segments,
	                             totals.series,
	                             totals.points,
	                             totals.pending_points,
	                             totals.dead_points,
	                             totals.blocks * BLCKSZ,
	                             totals.free_blocks * BLCKSZ};

	for (int i = 0; i < INFO_COUNTS; i++)
		((int64 *) arg)[i] += counts[i];
}

OPST_FUNCTION(op_index_info);
Datum
op_index_info(PG_FUNCTION_ARGS)
{
	Datum values[1 + INFO_COUNTS] = {Int32GetDatum(META_VERSION)};
	bool nulls[1 + INFO_COUNTS] = {false};
	int64 counts[INFO_COUNTS] = {0};
	TupleDesc columns;

	if (get_call_result_type(fcinfo, NULL, &columns) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	access_each_index(PG_GETARG_OID(0), add_counts, counts);
	for (int i = 0; i < INFO_COUNTS; i++)
		values[1 + i] = Int64GetDatum(counts[i]);
	return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values, nulls));
}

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
	access_each_index(PG_GETARG_OID(0), check_index, NULL);
	PG_RETURN_VOID();
}
