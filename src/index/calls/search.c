/* op_search: every occurrence, from the index, in the rows that the snapshot sees. */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/tableam.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/predicate.h"
#include "utils/snapmgr.h"

#include "functions/support/call.h"
#include "index/calls/named_index.h"
#include "index/pages/pending.h"
#include "index/scan.h"

typedef struct matched_row
{
	uint64 id;
	size_t end; /* of its starts */
} matched_row;

/* The matches are gathered first, since reading the index may have to start again. */
typedef struct search_call
{
	call_rows out;
	Datum pattern;
	matched_row *rows;
	uint32 *starts;
	size_t row_count, row_capacity, start_count, start_capacity;
} search_call;

static void
note_match(void *arg, uint64 id, uint32 start)
{
	search_call *call = arg;

	HOST_GROW(call->rows, call->row_count, call->row_capacity);
	HOST_GROW(call->starts, call->start_count, call->start_capacity);
	call->starts[call->start_count++] = start;
	if (call->row_count == 0 || call->rows[call->row_count - 1].id != id)
		call->row_count++;
	call->rows[call->row_count - 1] = (matched_row){id, call->start_count};
}

static void
gather_matches(index_view *view, void *arg)
{
	search_call *call = arg;

	call->row_count = call->start_count = 0;
	scan_view(view, call->pattern, false, note_match, call);
}

/* The planner's own test: such an index lacks old row versions that this snapshot may see. */
static void
check_old_enough(Relation index)
{
	if (index->rd_index->indcheckxmin &&
	    !TransactionIdPrecedes(HeapTupleHeaderGetXmin(index->rd_indextuple->t_data),
	                           TransactionXmin))
		ereport(ERROR,
		        (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		         errmsg("index \"%s\" is too new for this transaction's snapshot",
		                RelationGetRelationName(index)),
		         errhint("Try again once the transactions older than the index have ended.")));
}

static void
search_index(Relation table, Relation index, void *arg)
{
	search_call *call = arg;
	Snapshot snapshot = GetActiveSnapshot();
	IndexFetchTableData *fetch;
	TupleTableSlot *slot;
	BlockNumber blocks;

	check_old_enough(index);
	PredicateLockRelation(index, snapshot);
	pgstat_count_index_scan(index);
	view_run(index, snapshot, gather_matches, call);

	blocks = RelationGetNumberOfBlocks(table);
	fetch = table_index_fetch_begin(table);
	slot = table_slot_create(table, NULL);
	for (size_t row = 0, first = 0; row < call->row_count; first = call->rows[row++].end)
	{
		ItemPointerData tid = row_tid_of(index, call->rows[row].id);
		bool call_again = false;

		CHECK_FOR_INTERRUPTS();
		if (ItemPointerGetBlockNumber(&tid) >= blocks)
			page_fail(index, META_BLOCK, "a row's TID is past the end of the table");

		/* This follows a HOT chain, and leaves the visible version's own TID in the slot. */
		if (!table_index_fetch_tuple(fetch, &tid, snapshot, slot, &call_again, NULL))
			continue;
		for (size_t i = first; i < call->rows[row].end; i++)
		{
			call_put(&call->out, ObjectIdGetDatum(RelationGetRelid(table)));
			call_put(&call->out, PointerGetDatum(&slot->tts_tid));
			call_put(&call->out, Int32GetDatum(call->starts[i] + 1));
			call_end_row(&call->out);
		}
	}
	ExecDropSingleTupleTableSlot(slot);
	table_index_fetch_end(fetch);
}

SCOPED_FUNCTION(op_search, RETURNS_VALUE)
{
	/* Allocated here, so that the arrays outlive the reader's memory context. */
	search_call call = {.pattern = PointerGetDatum(PG_GETARG_VARLENA_PP(1)),
	                    .rows = palloc(0),
	                    .starts = palloc(0)};

	call_rows_begin(&call.out, fcinfo);
	named_index_visit(PG_GETARG_OID(0), INDEX_READ_ROWS, search_index, &call);
	return (Datum) 0;
}
