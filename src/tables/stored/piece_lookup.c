/*
 * Any PIECE_OVERLAP + 1 points are whole in some piece, so a pattern's last ones are tried first.
 * If those are common, it takes a long stretch of the pattern. That is whole in one piece; or it
 * crosses one border, and one of its halves is whole; or else it covers a piece that is shorter
 * than itself.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "miscadmin.h"
#include "pgstat.h"

#include "functions/planner/estimates.h"
#include "index/pages/pending.h"
#include "index/pages/stream.h"
#include "index/scan.h"
#include "tables/stored/piece_lookup.h"
#include "types/pattern.h"

#define SURE_POINTS (PIECE_OVERLAP + 1)

/* A longer stretch would cover many more pieces, and seldom be rarer. */
#define MOST_POINTS 1024

/* Last points with no more matches than this are rare enough. */
#define FEW_MATCHES 32

/* Most matches of a half are too far from a border to count. */
#define MATCHES_A_PIECE 8

#define ROW_BATCH 512

typedef struct piece_search
{
	const uint32 *ranks; /* of the stretch */
	uint32 length;
	size_t most;

	segment_query query;
	uint32 offset; /* of the query's pattern in the stretch */
	bool only_crossing;

	uint64 *ids;
	size_t count, capacity;
	bool is_found;
} piece_search;

static void
add_piece(piece_search *search, uint64 id)
{
	if (search->count > 0 && search->ids[search->count - 1] == id)
		return;
	HOST_GROW(search->ids, search->count, search->capacity);
	search->ids[search->count++] = id;
}

static void
note_match(void *arg, uint64 id, uint32 start)
{
	piece_search *search = arg;

	if (!search->only_crossing || start < search->offset ||
	    start - search->offset + search->length > search->query.row_length)
		add_piece(search, id);
}

/* Returns false if that part of the stretch has more than `most_matches`, unless that is 0. */
static bool
look_up(index_view *view, piece_search *search, uint32 offset, uint32 length, uint64 most_matches)
{
	segment_query *query = &search->query;

	segment_query_prepare(query, search->ranks + offset, length, MATCH_ORDER);
	query->once_a_row = !search->only_crossing;
	query->most_candidates = most_matches;
	query->found = note_match;
	query->arg = search;
	search->offset = offset;
	scan_query(view, query);
	return !query->gave_up && search->count <= search->most;
}

static void
note_if_short(void *arg, uint64 id, const code_run *row)
{
	if (row->count < ((piece_search *) arg)->length + PIECE_OVERLAP)
		add_piece(arg, id);
}

static bool
add_short_pieces(index_view *view, piece_search *search)
{
	ListCell *cell;

	pending_each_row(view, note_if_short, search);
	foreach (cell, view->entries)
	{
		index_stream stream;
		segment part;

		stream_open_segment(&stream, &part, view, lfirst(cell));
		for (uint32 first = 0; first < part.header.rows && search->count <= search->most;
		     first += ROW_BATCH)
		{
			uint32 count = Min(ROW_BATCH, part.header.rows - first), starts[ROW_BATCH + 1];
			uint64 ids[ROW_BATCH];

			segment_read_rows(&part, first, count, ids, starts);
			for (uint32 i = 0; i < count; i++)
				if (ids[i] != SEGMENT_DEAD_ROW)
					note_if_short(search, ids[i],
					              &(code_run){.count = starts[i + 1] - starts[i] - 1});
		}
	}
	return search->count <= search->most;
}

static bool
by_last_points(index_view *view, piece_search *search, uint64 most_matches)
{
	uint32 length = Min(search->length, SURE_POINTS), offset = search->length - length;
	match_pattern last;

	search->count = 0;
	search->only_crossing = false;
	match_prepare(&last, search->ranks + offset, length, MATCH_ORDER);
	return estimate_match_chance(&last, length) * PIECE_POINTS <= 4 &&
	       look_up(view, search, offset, length, most_matches);
}

static bool
by_long_stretch(index_view *view, piece_search *search)
{
	uint32 head = (search->length + SURE_POINTS) / 2, tail = search->length + SURE_POINTS - head;
	uint64 most_matches = (uint64) search->most * MATCHES_A_PIECE;

	search->count = 0;
	if (!look_up(view, search, 0, search->length, most_matches))
		return false;
	search->only_crossing = true;
	return look_up(view, search, 0, head, most_matches) &&
	       look_up(view, search, search->length - tail, tail, most_matches) &&
	       add_short_pieces(view, search);
}

static void
gather_pieces(index_view *view, void *arg)
{
	piece_search *search = arg;

	search->is_found =
		(search->length > 2 * SURE_POINTS &&
	     (by_last_points(view, search, FEW_MATCHES) || by_long_stretch(view, search))) ||
		by_last_points(view, search, 0);
}

/* Pieces are never updated, so an id leads straight to its row. */
bool
pieces_holding(piece_store *store, Datum pattern, size_t most, range_set *found)
{
	uint32 length, *ranks = pattern_read(pattern, &length);
	piece_search search = {.length = Min(length, MOST_POINTS), .most = most, .ids = palloc(0)};
	BlockNumber blocks;

	if (store->shapes == NULL || store->shapes->rd_index->indcheckxmin)
		return false;
	search.ranks = ranks + length - search.length;
	view_run(store->shapes, store->snapshot, gather_pieces, &search);
	if (!search.is_found)
		return false;
	pgstat_count_index_scan(store->shapes);
	blocks = RelationGetNumberOfBlocks(store->table);
	for (size_t i = 0; i < search.count; i++)
	{
		HeapTupleData row = {.t_self = row_tid_of(store->shapes, search.ids[i])};
		piece_cursor at = {.store = store, .row = &row};
		Buffer buffer;

		CHECK_FOR_INTERRUPTS();
		if (ItemPointerGetBlockNumber(&row.t_self) >= blocks ||
		    !heap_fetch(store->table, store->snapshot, &row, &buffer, false))
			continue;
		pieces_unpack(&at);
		ranges_add(found, at.columns[PIECE_SENSOR], at.times);
		ReleaseBuffer(buffer);
	}
	return true;
}
