/* Reads and writes the state's row. */
#include "postgres.h"

#include "access/heapam.h"
#include "access/xact.h"
#include "utils/builtins.h"
#include "utils/snapmgr.h"

#include "tables/stored/follow_state.h"
#include "tables/stored/private_table.h"

#define STATE_FORMAT 2

enum
{
	STATE_VERSION,
	STATE_FACTS,
	STATE_LEAVES,
	STATE_WRITERS,
	STATE_COLUMNS
};

static const Oid types[STATE_COLUMNS] = {INT4OID, BYTEAOID, BYTEAOID, BYTEAOID};

const char follow_state_columns[] = "NULL::int4 AS format_version, NULL::bytea AS facts, "
									"NULL::bytea AS leaves, NULL::bytea AS writers";

follow_state
follow_state_empty(void)
{
	return (follow_state){.facts = {.stored = NO_TIME,
	                                .refreshed_at = DT_NOBEGIN,
	                                .building = NO_TIME,
	                                .building_logged = NO_TIME}};
}

bool
follow_state_is_sound(Oid table)
{
	return private_table_has_form(table, types, STATE_COLUMNS);
}

static void
unpack(follow_state *state, HeapTuple row, TupleDesc columns)
{
	Datum values[STATE_COLUMNS + 1];
	bool nulls[STATE_COLUMNS + 1];
	bytea *facts;

	heap_deform_tuple(row, columns, values, nulls);
	if (DatumGetInt32(values[STATE_VERSION]) != STATE_FORMAT || nulls[STATE_FACTS])
		return;
	facts = DatumGetByteaPP(values[STATE_FACTS]);
	if (VARSIZE_ANY_EXHDR(facts) != sizeof(follow_facts))
		return;
	*state = (follow_state){.found = true,
	                        .writer = HeapTupleHeaderGetRawXmin(row->t_data),
	                        .leaves = values[STATE_LEAVES],
	                        .writers = values[STATE_WRITERS]};
	memcpy(&state->facts, VARDATA_ANY(facts), sizeof(follow_facts));
}

void
follow_state_read(follow_state *state, Oid id, Snapshot snapshot)
{
	Relation table = private_table_open(id, types, STATE_COLUMNS, AccessShareLock);
	TableScanDesc scan;
	HeapTuple row;

	*state = follow_state_empty();
	if (table == NULL)
		return;
	scan = table_beginscan(table, snapshot, 0, NULL);
	row = heap_getnext(scan, ForwardScanDirection);
	if (row != NULL)
		unpack(state, heap_copytuple(row), RelationGetDescr(table));
	table_endscan(scan);
	table_close(table, NoLock);
}

void
follow_state_detoast(follow_state *state)
{
	if (state->leaves != (Datum) 0)
		state->leaves = PointerGetDatum(PG_DETOAST_DATUM(state->leaves));
	if (state->writers != (Datum) 0)
		state->writers = PointerGetDatum(PG_DETOAST_DATUM(state->writers));
}

void
follow_state_write(const follow_state *state, Oid id)
{
	Relation table = private_table_require(id, types, STATE_COLUMNS, RowExclusiveLock);
	bool nulls[STATE_COLUMNS + 1] = {[STATE_LEAVES] = state->leaves == (Datum) 0,
	                                 [STATE_WRITERS] = state->writers == (Datum) 0,
	                                 [STATE_COLUMNS] = true};
	Datum values[STATE_COLUMNS + 1] = {[STATE_VERSION] = Int32GetDatum(STATE_FORMAT),
	                                   [STATE_FACTS] = PointerGetDatum(cstring_to_text_with_len(
										   (const char *) &state->facts, sizeof(follow_facts))),
	                                   [STATE_LEAVES] = state->leaves,
	                                   [STATE_WRITERS] = state->writers};
	private_writer writer;

	private_table_clear(table, SnapshotSelf);
	private_writer_begin(&writer, table);
	private_writer_insert(&writer, values, nulls, GetCurrentCommandId(true), NULL);
	private_writer_end(&writer);
	table_close(table, NoLock);
	CommandCounterIncrement();
}

stored_columns
follow_state_columns_of(const source_table *source)
{
	stored_columns columns = {.collation = source->sensors.collation};

	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		columns.numbers[role] = source->columns[role].number;
		columns.types[role] = source->columns[role].type;
	}
	if (source->sensors.compound != NULL)
		columns.numbers[COLUMN_SENSOR] =
			(int32) (source->sensors.compound->signature | 0x80000000U);
	return columns;
}

bool
follow_state_same_columns(const stored_columns *columns, const source_table *source)
{
	stored_columns now = follow_state_columns_of(source);

	return memcmp(columns, &now, sizeof(now)) == 0;
}
