/* Reads and writes the state's row. */
#include "postgres.h"

#include "access/heapam.h"
#include "access/xact.h"
#include "utils/builtins.h"
#include "utils/snapmgr.h"

#include "tables/stored/follow_state.h"

enum
{
	STATE_VERSION,
	STATE_WRITER,
	STATE_SOURCE,
	STATE_NUMBERS,
	STATE_NAMES = STATE_NUMBERS + COLUMN_ROLES,
	STATE_SIGNATURE = STATE_NAMES + COLUMN_ROLES,
	STATE_POINTS,
	STATE_PIECES,
	STATE_REFRESHED,
	STATE_LEAVES,
	STATE_PATTERNS
};

const Oid follow_state_types[] = {INT4OID, XIDOID,  OIDOID,         INT2OID,  INT2OID,
                                  INT2OID, TEXTOID, TEXTOID,        TEXTOID,  TEXTOID,
                                  INT8OID, INT8OID, TIMESTAMPTZOID, BYTEAOID, TEXTARRAYOID};
const char follow_state_definition[] =
	"format_version int4, writer xid, source oid, sensor_number int2, time_number int2, "
	"value_number int2, sensor_column text, time_column text, value_column text, signature text, "
	"points int8, pieces int8, refreshed_at timestamptz, leaves bytea, patterns text[]";

static Datum
detoasted(Datum value)
{
	return value != (Datum) 0 ? PointerGetDatum(PG_DETOAST_DATUM(value)) : value;
}

static char *
string_or_null(Datum value)
{
	return value != (Datum) 0 ? TextDatumGetCString(value) : NULL;
}

/*
 * A copy of the row has another xmin than the one that it records, wherever OIDs happen to agree.
 */
static void
unpack(follow_state *state, HeapTuple row, TupleDesc columns, Oid source)
{
	Datum values[STATE_COLUMNS];
	bool nulls[STATE_COLUMNS];

	heap_deform_tuple(row, columns, values, nulls);
	if (DatumGetInt32(values[STATE_VERSION]) > STATE_FORMAT)
		return;
	*state = (follow_state){
		.found = true,
		.is_local =
			DatumGetObjectId(values[STATE_SOURCE]) == source &&
			DatumGetTransactionId(values[STATE_WRITER]) == HeapTupleHeaderGetRawXmin(row->t_data),
		.writer = HeapTupleHeaderGetRawXmin(row->t_data),
		.signature = nulls[STATE_SIGNATURE] ? "" : TextDatumGetCString(values[STATE_SIGNATURE]),
		.points = DatumGetInt64(values[STATE_POINTS]),
		.pieces = DatumGetInt64(values[STATE_PIECES]),
		.refreshed_at = DatumGetTimestampTz(values[STATE_REFRESHED]),
		.leaves = detoasted(values[STATE_LEAVES]),
		.patterns = detoasted(values[STATE_PATTERNS])};
	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		state->numbers[role] = DatumGetInt16(values[STATE_NUMBERS + role]);
		state->names[role] = string_or_null(values[STATE_NAMES + role]);
	}
}

void
follow_state_read(follow_state *state, Relation table, Oid source, Snapshot snapshot)
{
	TableScanDesc scan = table_beginscan(table, snapshot, 0, NULL);
	HeapTuple row = heap_getnext(scan, ForwardScanDirection);

	*state = (follow_state){0};
	if (row != NULL)
		unpack(state, heap_copytuple(row), RelationGetDescr(table), source);

	/* A second row can only have come from elsewhere, and perhaps pieces with it. */
	if (row != NULL && heap_getnext(scan, ForwardScanDirection) != NULL)
		state->is_local = false;
	table_endscan(scan);
}

static void
delete_rows(Relation table)
{
	TableScanDesc scan = table_beginscan(table, SnapshotSelf, 0, NULL);
	HeapTuple row;

	while ((row = heap_getnext(scan, ForwardScanDirection)) != NULL)
		simple_heap_delete(table, &row->t_self);
	table_endscan(scan);
}

void
follow_state_write(const follow_state *state, Relation table, const source_table *source)
{
	bool nulls[STATE_COLUMNS] = {[STATE_LEAVES] = state->leaves == (Datum) 0,
	                             [STATE_PATTERNS] = state->patterns == (Datum) 0};
	Datum values[STATE_COLUMNS] = {
		[STATE_VERSION] = Int32GetDatum(STATE_FORMAT),
		[STATE_WRITER] = TransactionIdGetDatum(GetCurrentTransactionId()),
		[STATE_SOURCE] = ObjectIdGetDatum(source->id),
		[STATE_SIGNATURE] = CStringGetTextDatum(follow_state_signature(source)),
		[STATE_POINTS] = Int64GetDatum(state->points),
		[STATE_PIECES] = Int64GetDatum(state->pieces),
		[STATE_REFRESHED] = TimestampTzGetDatum(state->refreshed_at),
		[STATE_LEAVES] = state->leaves,
		[STATE_PATTERNS] = state->patterns};

	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		const source_column *column = &source->columns[role];

		values[STATE_NUMBERS + role] = Int16GetDatum(column->number);
		values[STATE_NAMES + role] = column->name != NULL ? CStringGetTextDatum(column->name) : 0;
		nulls[STATE_NAMES + role] = column->name == NULL;
	}
	delete_rows(table);
	simple_heap_insert(table, heap_form_tuple(RelationGetDescr(table), values, nulls));
	CommandCounterIncrement();
}

char *
follow_state_signature(const source_table *source)
{
	const source_column *columns = source->columns;

	return psprintf("%d:%u:%u %d:%u %d:%u", columns[COLUMN_SENSOR].number,
	                columns[COLUMN_SENSOR].type, source->sensors.collation,
	                columns[COLUMN_TIME].number, columns[COLUMN_TIME].type,
	                columns[COLUMN_VALUE].number, columns[COLUMN_VALUE].type);
}
