/* Writes and reads the entries of a followed column's log of changes. */
#include "postgres.h"

#include "access/heapam.h"
#include "access/subtrans.h"
#include "access/xact.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/predicate.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"

#include "server/scope.h"
#include "tables/stored/change_log.h"
#include "tables/stored/private_table.h"

enum
{
	LOG_SENSOR_COLUMNS,
	LOG_HASH,
	LOG_DAY,
	LOG_FIRST,
	LOG_LAST,
	LOG_LEVEL,
	LOG_SENSOR,
	LOG_COLUMNS
};

static const Oid types[LOG_COLUMNS] = {INT8OID, INT4OID, DATEOID, INT8OID,
                                       INT8OID, INT2OID, BYTEAOID};
static const AttrNumber order[] = {LOG_SENSOR_COLUMNS + 1, LOG_HASH + 1, LOG_LAST + 1};

const char change_log_columns[] =
	"NULL::int8 AS columns, NULL::int4 AS hash, NULL::date AS day, NULL::int8 AS first_time, "
	"NULL::int8 AS last_time, NULL::int2 AS level, NULL::bytea AS sensor";
const char change_log_order[] = "columns, hash, last_time";

log_address
change_log_address(const followed *follow)
{
	Oid table = followed_part(follow, PART_LOG);
	Oid index = private_table_has_form(table, types, LOG_COLUMNS)
	                ? private_table_btree(table, order, lengthof(order))
	                : InvalidOid;

	return (log_address){OidIsValid(index) ? table : InvalidOid, index};
}

uint64
change_log_fingerprint(log_address address)
{
	return hash_combine64(parts_fingerprint(address.table), address.index);
}

bool
change_log_open(change_log *log, log_address address, LOCKMODE mode)
{
	log->table = private_table_open(address.table, types, LOG_COLUMNS, mode);
	log->known_blocks = 0;
	log->index = log->table != NULL ? try_relation_open(address.index, mode) : NULL;
	if (log->table != NULL && log->index == NULL)
		table_close(log->table, NoLock);
	return log->index != NULL;
}

void
change_log_close(change_log *log)
{
	index_close(log->index, NoLock);
	table_close(log->table, NoLock);
}

/*
 * Identifies the columns that an entry is for. It holds the key's type unhashed, as a key's bytes
 * must never be read as another type's.
 */
int64
change_log_columns_of(const source_table *source)
{
	stored_columns columns = follow_state_columns_of(source);

	columns.numbers[COLUMN_VALUE] = 0;
	columns.types[COLUMN_VALUE] = InvalidOid;
	return (int64) ((uint64) source->sensors.type << 32 |
	                hash_bytes((const unsigned char *) &columns, sizeof(columns)));
}

log_sensor
change_log_sensor(const source_table *source, Datum key)
{
	return (log_sensor){change_log_columns_of(source), sensor_hash(&source->sensors, key),
	                    sensor_to_bytes(&source->sensors, key)};
}

bool
change_log_same_sensor(const log_sensor *a, const log_sensor *b)
{
	return a->columns == b->columns && VARSIZE_ANY_EXHDR(a->bytes) == VARSIZE_ANY_EXHDR(b->bytes) &&
	       memcmp(VARDATA_ANY(a->bytes), VARDATA_ANY(b->bytes), VARSIZE_ANY_EXHDR(a->bytes)) == 0;
}

/*
 * PostgreSQL has no predicate lock on a key, so each sensor locks a made-up page of the log's
 * index.
 */
static BlockNumber
page_of(const log_sensor *sensor)
{
	return 0x80000000 | ((uint32) sensor->hash & 0x3FFFFFFF);
}

/* The first command's number makes it visible to every snapshot of ours that could see its rows. */
void
change_log_add(change_log *log, log_entry *entry)
{
	Datum values[LOG_COLUMNS + 1] = {[LOG_SENSOR_COLUMNS] = Int64GetDatum(entry->sensor.columns),
	                                 [LOG_HASH] = Int32GetDatum(entry->sensor.hash),
	                                 [LOG_DAY] = DateADTGetDatum(entry->day),
	                                 [LOG_FIRST] = Int64GetDatum(entry->times.first),
	                                 [LOG_LAST] = Int64GetDatum(entry->times.last),
	                                 [LOG_LEVEL] = Int16GetDatum(entry->level),
	                                 [LOG_SENSOR] = PointerGetDatum(entry->sensor.bytes)};
	private_writer writer;

	private_writer_begin(&writer, log->table);
	entry->place = private_writer_insert(
		&writer, values, (bool[LOG_COLUMNS + 1]){[LOG_COLUMNS] = true}, FirstCommandId, NULL);
	private_writer_end(&writer);
	CheckForSerializableConflictIn(log->index, NULL, page_of(&entry->sensor));
}

void
change_log_add_times(change_log *log, source_table *source, Datum key, time_range times,
                     int16 level)
{
	MemoryContext caller = scope_begin();
	DateADT first, last;

	axis_whole_days(&source->axis, times, &first, &last);
	change_log_add(log, &(log_entry){.sensor = change_log_sensor(source, key),
	                                 .times = times,
	                                 .day = first == last ? first : MANY_DAYS,
	                                 .level = level});
	scope_end(caller);
}

void
change_log_add_everything(log_address address)
{
	change_log log;

	if (!change_log_open(&log, address, RowExclusiveLock))
		return;
	change_log_add(&log, &(log_entry){.sensor.bytes = cstring_to_text(""), .times = ALL_TIME});
	change_log_close(&log);
}

static log_entry
entry_of(TupleTableSlot *slot)
{
	const Datum *values = slot->tts_values;

	slot_getallattrs(slot);
	return (log_entry){.sensor = {DatumGetInt64(values[LOG_SENSOR_COLUMNS]),
	                              DatumGetInt32(values[LOG_HASH]),
	                              DatumGetByteaPP(values[LOG_SENSOR])},
	                   .times = {DatumGetInt64(values[LOG_FIRST]), DatumGetInt64(values[LOG_LAST])},
	                   .day = DatumGetDateADT(values[LOG_DAY]),
	                   .level = DatumGetInt16(values[LOG_LEVEL]),
	                   .place = slot->tts_tid};
}

bool
change_log_still_covers(change_log *log, const log_entry *entry)
{
	ItemPointerData place = entry->place;
	TupleTableSlot *slot = table_slot_create(log->table, NULL);
	bool covers;

	if (ItemPointerGetBlockNumber(&place) >= log->known_blocks)
		log->known_blocks = RelationGetNumberOfBlocks(log->table);
	covers = ItemPointerGetBlockNumber(&place) < log->known_blocks &&
	         table_tuple_fetch_row_version(log->table, &place, SnapshotSelf, slot);
	if (covers)
	{
		log_entry found = entry_of(slot);

		covers = found.level >= 0 && time_covers(found.times, entry->times) &&
		         change_log_same_sensor(&found.sensor, &entry->sensor);
	}
	ExecDropSingleTupleTableSlot(slot);
	return covers;
}

bool
change_log_tracks_reads(void)
{
	return IsolationIsSerializable() && ShareSerializableXact() != NULL;
}

/*
 * Under its own snapshot a serializable transaction would lock the index's pages, which all the
 * sensors share. So it sees every entry, and tests each itself.
 */
static void
begin_scan(log_cursor *at, change_log *log, Snapshot snapshot, ScanKey keys, int count)
{
	bool is_tracked = IsMVCCSnapshot(snapshot) && change_log_tracks_reads();

	*at = (log_cursor){.log = log,
	                   .snapshot = is_tracked ? snapshot : NULL,
	                   .slot = table_slot_create(log->table, NULL),
	                   .scan = COMPAT_INDEX_BEGINSCAN(log->table, log->index,
	                                                  is_tracked ? SnapshotAny : snapshot, count)};
	index_rescan(at->scan, keys, count, NULL, 0);
}

void
change_log_begin(log_cursor *at, change_log *log, Snapshot snapshot, const log_sensor *sensor,
                 bool for_query)
{
	ScanKeyData keys[2];

	if (sensor != NULL)
	{
		ScanKeyInit(&keys[0], 1, BTEqualStrategyNumber, F_INT8EQ, Int64GetDatum(sensor->columns));
		ScanKeyInit(&keys[1], 2, BTEqualStrategyNumber, F_INT4EQ, Int32GetDatum(sensor->hash));
	}
	if (for_query && sensor != NULL)
		PredicateLockPage(log->index, page_of(sensor), snapshot);
	else if (for_query)
		PredicateLockRelation(log->index, snapshot);
	begin_scan(at, log, snapshot, keys, sensor != NULL ? lengthof(keys) : 0);
	at->finds_conflicts = for_query;
}

static TransactionId
writer_of(const log_cursor *at)
{
	HeapTuple row = ExecFetchSlotHeapTuple(at->slot, false, NULL);

	return HeapTupleHeaderGetXmin(row->t_data);
}

bool
change_log_is_own(const log_cursor *at)
{
	return TransactionIdIsCurrentTransactionId(writer_of(at));
}

static void
note_unseen_entry(const log_cursor *at)
{
	TransactionId writer = writer_of(at);

	if (TransactionIdIsNormal(writer) && !change_log_is_own(at) &&
	    XidInMVCCSnapshot(writer, at->snapshot) && !TransactionIdDidAbort(writer))
		CheckForSerializableConflictOut(at->log->index, SubTransGetTopmostTransaction(writer),
		                                at->snapshot);
}

bool
change_log_next(log_cursor *at)
{
	while (index_getnext_slot(at->scan, BackwardScanDirection, at->slot))
	{
		CHECK_FOR_INTERRUPTS();
		if (at->snapshot == NULL ||
		    table_tuple_satisfies_snapshot(at->log->table, at->slot, at->snapshot))
		{
			at->entry = entry_of(at->slot);
			return true;
		}
		if (at->finds_conflicts)
			note_unseen_entry(at);
	}
	return false;
}

void
change_log_end(log_cursor *at)
{
	index_endscan(at->scan);
	ExecDropSingleTupleTableSlot(at->slot);
}

static bool
has_entry_beyond(change_log *log, Snapshot snapshot, int64 columns, bool above)
{
	ScanKeyData key;
	log_cursor at;
	bool found;

	ScanKeyInit(&key, 1, above ? BTGreaterStrategyNumber : BTLessStrategyNumber,
	            above ? F_INT8GT : F_INT8LT, Int64GetDatum(columns));
	begin_scan(&at, log, snapshot, &key, 1);
	found = change_log_next(&at);
	change_log_end(&at);
	return found;
}

bool
change_log_has_other_columns(change_log *log, Snapshot snapshot, int64 columns)
{
	return has_entry_beyond(log, snapshot, columns, false) ||
	       has_entry_beyond(log, snapshot, columns, true);
}
