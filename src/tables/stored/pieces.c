/* Finds and reads pieces. */
#include "postgres.h"

#include "access/heapam.h"
#include "access/heaptoast.h"
#include "access/toast_internals.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "index/am.h"
#include "tables/stored/pieces.h"
#include "tables/stored/private_table.h"
#include "types/series.h"

#define PIECE_TYPES(key_type)                                                                      \
	((const Oid[]){key_type, INT8OID, INT8OID, INT4OID, INT4OID, BYTEAOID, InvalidOid})

static Oid
order_of(Oid table, const sensor_kind *kind)
{
	static const AttrNumber columns[] = {PIECE_SENSOR + 1, PIECE_LAST_TIME + 1, PIECE_PART + 1};
	Oid type, collation;
	int32 modifier;

	get_atttypetypmodcoll(table, PIECE_SENSOR + 1, &type, &modifier, &collation);
	return collation == kind->collation ? private_table_btree(table, columns, lengthof(columns))
	                                    : InvalidOid;
}

bool
pieces_are_sound(Oid table, const sensor_kind *kind)
{
	return private_table_has_form(table, PIECE_TYPES(kind->type), PIECE_COLUMNS) &&
	       OidIsValid(order_of(table, kind));
}

void
pieces_lock(Oid table)
{
	if (OidIsValid(table))
		LockRelationOid(table, AccessShareLock);
}

static bool
is_order(Relation index, const sensor_kind *kind)
{
	return index->rd_opfamily[0] == kind->family && index->rd_indcollation[0] == kind->collation &&
	       (index->rd_indoption[0] | index->rd_indoption[1] | index->rd_indoption[2]) == 0;
}

static bool
is_shapes(Relation index)
{
	return am_is_opst(index) && index->rd_index->indkey.values[0] == PIECE_SERIES + 1 &&
	       am_relation(index) == MATCH_ORDER && RelationGetIndexPredicate(index) == NIL;
}

bool
pieces_open(piece_store *store, Oid table, sensor_kind *kind, Snapshot snapshot, LOCKMODE mode)
{
	ListCell *cell;
	Oid order;

	*store = (piece_store){
		.table = private_table_open(table, PIECE_TYPES(kind->type), PIECE_COLUMNS, mode),
		.kind = kind,
		.snapshot = snapshot,
		.latest = PG_INT64_MAX};
	if (store->table == NULL)
		return false;
	order = order_of(table, kind);
	foreach (cell, RelationGetIndexList(store->table))
	{
		Relation index = index_open(lfirst_oid(cell), mode);

		if (lfirst_oid(cell) == order && is_order(index, kind))
			store->order = index;
		else if (index->rd_index->indisvalid && store->shapes == NULL && is_shapes(index))
			store->shapes = index;
		else
			index_close(index, NoLock);
	}
	if (store->order == NULL)
		pieces_close(store);
	return store->order != NULL;
}

void
pieces_require(piece_store *store, Oid table, sensor_kind *kind, Snapshot snapshot, LOCKMODE mode)
{
	if (!pieces_open(store, table, kind, snapshot, mode))
		private_table_fail(table, "it is not as op_follow made it");
}

size_t
pieces_index_bytes(Datum value, int length)
{
	struct varlena *plain;
	Datum compressed;

	if (length != -1)
		return length;
	plain = PG_DETOAST_DATUM_PACKED(value);
	compressed = VARSIZE_ANY(plain) > TOAST_INDEX_TARGET
	                 ? toast_compress_datum(PointerGetDatum(plain), InvalidCompressionMethod)
	                 : (Datum) 0;
	return compressed != (Datum) 0 ? VARSIZE(DatumGetPointer(compressed)) : VARSIZE_ANY(plain);
}

void
pieces_close(piece_store *store)
{
	if (store->order != NULL)
		index_close(store->order, NoLock);
	if (store->shapes != NULL)
		index_close(store->shapes, NoLock);
	table_close(store->table, NoLock);
}

static void
sensor_condition(ScanKey condition, const sensor_kind *kind, StrategyNumber strategy, Datum key)
{
	ScanKeyEntryInitialize(
		condition, 0, PIECE_SENSOR + 1, strategy, InvalidOid, kind->collation,
		get_opcode(strategy == BTEqualStrategyNumber ? kind->equal : kind->greater), key);
}

void
pieces_begin(piece_cursor *at, piece_store *store, Datum key, int64 time, ScanDirection direction)
{
	bool forward = ScanDirectionIsForward(direction);
	ScanKeyData conditions[2];

	*at = (piece_cursor){.store = store, .direction = direction};
	if (forward && time > store->latest)
		return;
	sensor_condition(&conditions[0], store->kind, BTEqualStrategyNumber, key);
	ScanKeyInit(&conditions[1], PIECE_LAST_TIME + 1,
	            forward ? BTGreaterEqualStrategyNumber : BTLessStrategyNumber,
	            forward ? F_INT8GE : F_INT8LT, Int64GetDatum(time));
	at->scan =
		systable_beginscan_ordered(store->table, store->order, store->snapshot, 2, conditions);
}

void
pieces_unpack(piece_cursor *at)
{
	bool nulls[PIECE_COLUMNS + 1];

	heap_deform_tuple(at->row, RelationGetDescr(at->store->table), at->columns, nulls);
	if (memchr(nulls, true, PIECE_COLUMNS) != NULL)
		private_table_fail(RelationGetRelid(at->store->table), "a piece has a NULL");
	at->times = piece_times(at->columns);
	at->count = DatumGetUInt32(at->columns[PIECE_COUNT]);
}

bool
pieces_next(piece_cursor *at)
{
	CHECK_FOR_INTERRUPTS();
	at->row = at->scan != NULL ? systable_getnext_ordered(at->scan, at->direction) : NULL;
	if (at->row != NULL)
		pieces_unpack(at);
	return at->row != NULL;
}

void
pieces_end(piece_cursor *at)
{
	if (at->scan != NULL)
		systable_endscan_ordered(at->scan);
}

void
piece_open(piece_content *piece, Datum times, Datum series, uint32 count)
{
	bytea *bytes = DatumGetByteaPP(times);

	series_open(&piece->series, series);
	if (count == 0 || count > piece->series.length || piece->series.length > BLOCK_POINTS)
		host_fail_damaged("a piece of a followed table has the wrong length");
	block_open_times(&piece->times, (const uint8 *) VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes),
	                 count);
	piece->times_copy = (Pointer) bytes != DatumGetPointer(times) ? bytes : NULL;
	piece->points = (chunk){.count = count,
	                        .value_block = store_value_block(&piece->series, 0),
	                        .time_block = &piece->times,
	                        .first_value = piece->series.length - count};
}

void
piece_close(piece_content *piece)
{
	store_close(&piece->series);
	host_free(piece->times_copy);
}

void
pieces_send(piece_store *store, Datum key, time_range times, point_sink *sink)
{
	piece_cursor at;

	for (pieces_begin(&at, store, key, times.first, ForwardScanDirection);
	     !sink->is_full && pieces_next(&at) && at.times.first <= times.last;)
	{
		piece_content piece;
		uint32 before;

		piece_open(&piece, at.columns[PIECE_TIMES], at.columns[PIECE_SERIES], at.count);
		if (at.times.first < times.first || at.times.last > times.last)
			piece.points = chunk_within(&piece.points, times, &before);
		if (piece.points.count > 0)
			sink->points(sink, &piece.points);
		piece_close(&piece);
	}
	pieces_end(&at);
}

bool
pieces_first_point(piece_store *store, Datum key, time_range times, int64 *time, Datum *spelt)
{
	bool found = false;
	piece_cursor at;

	pieces_begin(&at, store, key, times.first, ForwardScanDirection);
	if (pieces_next(&at))
	{
		*time = at.times.first;
		if (*time < times.first)
		{
			piece_content piece;
			uint32 before;

			piece_open(&piece, at.columns[PIECE_TIMES], at.columns[PIECE_SERIES], at.count);
			chunk_within(&piece.points, times, &before);
			*time = chunk_time(&piece.points, Min(before, at.count - 1));
			piece_close(&piece);
		}
		found = *time <= times.last;
	}
	if (found)
		*spelt = sensor_copy(store->kind, at.columns[PIECE_SENSOR], CurrentMemoryContext);
	pieces_end(&at);
	return found;
}

bool
pieces_next_sensor(piece_store *store, const Datum *after, Datum *key)
{
	piece_cursor at = {.store = store, .direction = ForwardScanDirection};
	ScanKeyData condition;
	bool found;

	if (after != NULL)
		sensor_condition(&condition, store->kind, BTGreaterStrategyNumber, *after);
	at.scan = systable_beginscan_ordered(store->table, store->order, store->snapshot, after != NULL,
	                                     &condition);
	found = pieces_next(&at);
	if (found)
		*key = sensor_copy(store->kind, at.columns[PIECE_SENSOR], CurrentMemoryContext);
	pieces_end(&at);
	return found;
}

time_range
pieces_widen(piece_store *store, Datum key, time_range times, uint32 points)
{
	time_range wide = ALL_TIME;
	uint64 passed = 0;
	piece_cursor at;

	if (points == 0)
		return times;
	if (times.first > PG_INT64_MIN)
	{
		pieces_begin(&at, store, key, times.first, BackwardScanDirection);
		while (passed < points && pieces_next(&at))
			if ((passed += at.count) >= points)
				wide.first = at.times.first;
		pieces_end(&at);
	}
	if (times.last >= store->latest)
		return wide;
	pieces_begin(&at, store, key, times.last, ForwardScanDirection);
	for (passed = 0; passed < points && pieces_next(&at);)
		if (at.times.first > times.last && (passed += at.count) >= points)
			wide.last = at.times.last;
	pieces_end(&at);
	return wide;
}
