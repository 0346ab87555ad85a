/* Reads the settings and the state of 0.2.0, and has the functions that its views call. */
#include "postgres.h"

#include "access/heapam.h"
#include "access/xact.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_rewrite.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "functions/support/call.h"
#include "tables/earlier/release_0_1.h"
#include "tables/earlier/release_0_2.h"
#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/stored/day_cutter.h"
#include "tables/stored/private_table.h"
#include "types/arrays.h"

/* The arguments of the trigger on the log: the columns, then these. */
enum
{
	LINK_ZONE = COLUMN_ROLES,
	LINK_UNIT,
	LINK_ARGUMENTS
};

enum
{
	INFO_VERSION,
	INFO_WRITER,
	INFO_SOURCE,
	INFO_NUMBERS,
	INFO_NAMES = INFO_NUMBERS + COLUMN_ROLES,
	INFO_SIGNATURE = INFO_NAMES + COLUMN_ROLES,
	INFO_POINTS,
	INFO_PIECES,
	INFO_REFRESHED,
	INFO_LEAVES,
	INFO_PATTERNS,
	INFO_COLUMNS
};

static const Oid info_types[INFO_COLUMNS] = {
	INT4OID, XIDOID,  OIDOID,  INT2OID, INT2OID,        INT2OID,  TEXTOID,     TEXTOID,
	TEXTOID, TEXTOID, INT8OID, INT8OID, TIMESTAMPTZOID, BYTEAOID, TEXTARRAYOID};

typedef struct info_row
{
	Datum values[INFO_COLUMNS];
	bool nulls[INFO_COLUMNS];
	bool is_local; /* no restore has brought it, so its column numbers hold */
} info_row;

/*
 * Reads the state that 0.2.0 left. It takes the latest version, as it is used for settings and
 * never to trust stored points.
 */
static bool
read_info(const followed *follow, info_row *info)
{
	Relation table = private_table_open(follow->earlier_parts[PART_STATE], info_types, INFO_COLUMNS,
	                                    AccessShareLock);
	TableScanDesc scan;
	HeapTuple row;

	if (table == NULL)
		return false;
	scan = table_beginscan(table, SnapshotSelf, 0, NULL);
	row = heap_copytuple(heap_getnext(scan, ForwardScanDirection));
	if (row != NULL)
	{
		heap_deform_tuple(row, RelationGetDescr(table), info->values, info->nulls);
		info->is_local = DatumGetObjectId(info->values[INFO_SOURCE]) == follow->source &&
		                 DatumGetTransactionId(info->values[INFO_WRITER]) ==
		                     HeapTupleHeaderGetRawXmin(row->t_data);
	}
	table_endscan(scan);
	table_close(table, NoLock);
	return row != NULL;
}

static void
apply_info(followed *follow, const info_row *info)
{
	follow_facts *facts = &follow->state.facts;

	facts->points = DatumGetInt64(info->values[INFO_POINTS]);
	facts->refreshed_at = DatumGetTimestampTz(info->values[INFO_REFRESHED]);
	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		if (!info->nulls[INFO_NAMES + role])
			follow->aliases[role] = lappend(follow->aliases[role],
			                                TextDatumGetCString(info->values[INFO_NAMES + role]));
		if (info->is_local)
			facts->columns.numbers[role] = DatumGetInt16(info->values[INFO_NUMBERS + role]);
	}
}

/* The views that read a column of a table. */
static List *
views_on(Oid table, const char *column)
{
	List *views = NIL;
	ListCell *cell, *rule;

	foreach (cell, catalog_dependents(RelationRelationId, table, get_attnum(table, column)))
	{
		Form_pg_depend use = (Form_pg_depend) GETSTRUCT((HeapTuple) lfirst(cell));

		foreach (rule, use->classid != RewriteRelationId
		                   ? NIL
		                   : catalog_rows(RewriteRelationId, RewriteOidIndexId, Anum_pg_rewrite_oid,
		                                  use->objid))
			views = lappend_oid(views,
			                    ((Form_pg_rewrite) GETSTRUCT((HeapTuple) lfirst(rule)))->ev_class);
	}
	return views;
}

/*
 * Finds a view that 0.2.0 made: it has the expected name, and reads one of the column's private
 * tables.
 */
static void
find_view(followed *follow, Oid schema, follow_part part, follow_part table, const char *column)
{
	Oid view = get_relname_relid(psprintf("%s_%s", follow->base, parts_names[part]), schema);

	if (list_member_oid(views_on(follow->earlier_parts[table], column), view))
		follow->earlier_parts[part] = view;
}

static Oid
private_part(const followed *follow, Form_pg_class log, follow_part part, const char *last_column,
             int columns)
{
	Oid id =
		get_relname_relid(psprintf("%s_%s", follow->base, parts_names[part]), log->relnamespace);
	Form_pg_class class = catalog_class(id);

	return class != NULL && class->relkind == RELKIND_RELATION &&
	               class->relowner == log->relowner && class->relnatts == columns &&
	               get_attnum(id, last_column) == columns
	           ? id
	           : InvalidOid;
}

static followed *
of_link(const own_trigger *link, Snapshot snapshot)
{
	Form_pg_class log = catalog_class(link->table);
	followed *follow = palloc(sizeof(followed));
	int length = (int) (strlen(link->name) - strlen("_op_log"));
	info_row info;

	*follow = (followed){.source = link->other_table,
	                     .id = link->name,
	                     .base = pnstrdup(link->name, Max(length, 1)),
	                     .zone = list_nth(link->arguments, LINK_ZONE),
	                     .unit = list_nth(link->arguments, LINK_UNIT),
	                     .state = follow_state_empty(),
	                     .is_earlier = true,
	                     .earlier_parts[PART_LOG] = link->table};
	for (int role = 0; role < COLUMN_ROLES; role++)
		if (role != COLUMN_SENSOR || *(char *) list_nth(link->arguments, role) != '\0')
			follow->aliases[role] = list_make1(list_nth(link->arguments, role));
	follow->earlier_parts[PART_PIECES] =
		private_part(follow, log, PART_PIECES, "series", PIECE_COLUMNS);
	follow->earlier_parts[PART_STATE] =
		private_part(follow, log, PART_STATE, "patterns", INFO_COLUMNS);
	release_0_1_find_tables(follow, log->relnamespace);
	find_view(follow, log->relnamespace, PART_DAYS, PART_PIECES, "series");
	find_view(follow, log->relnamespace, PART_CHANGES, PART_LOG, "day");
	if (snapshot != NULL && read_info(follow, &info))
		apply_info(follow, &info);
	followed_find_columns(follow);
	return follow;
}

static bool
leads_to(const own_trigger *trigger, Oid log, const char *name)
{
	return trigger->arguments == NIL && trigger->type == ON_EVERY_ROW &&
	       (OidIsValid(trigger->other_table) ? trigger->other_table == log
	                                         : strcmp(trigger->name, name) == 0);
}

bool
release_0_2_is_logged_by(const followed *follow, const own_trigger *trigger)
{
	return leads_to(trigger, follow->earlier_parts[PART_LOG], follow->id);
}

/*
 * Finds the log that a trigger of 0.2.0 writes to. Any user can make a table that claims to be it,
 * so the oldest wins.
 */
static const own_trigger *
link_of(const own_trigger *trigger)
{
	const own_trigger *oldest = NULL;
	ListCell *cell;

	foreach (cell, catalog_dependents(RelationRelationId, trigger->table, 0))
	{
		Form_pg_depend use = (Form_pg_depend) GETSTRUCT((HeapTuple) lfirst(cell));
		const own_trigger *link =
			use->classid == TriggerRelationId ? own_trigger_by_id(use->objid) : NULL;

		if (link != NULL && link->other_table == trigger->table &&
		    list_length(link->arguments) == LINK_ARGUMENTS &&
		    leads_to(trigger, link->table, link->name) && (oldest == NULL || link->id < oldest->id))
			oldest = link;
	}
	return oldest;
}

List *
release_0_2_followed(List *triggers, Snapshot snapshot)
{
	List *follows = NIL;
	ListCell *cell;

	foreach (cell, triggers)
	{
		const own_trigger *trigger = lfirst(cell);
		const own_trigger *link = trigger->arguments == NIL ? link_of(trigger) : NULL;

		if (link != NULL)
			follows = lappend(follows, of_link(link, snapshot));
	}
	followed_sort(follows);
	return follows;
}

followed *
release_0_2_by_view(Oid view)
{
	ListCell *trigger, *cell;

	foreach (trigger, own_triggers_everywhere())
	{
		const own_trigger *link = lfirst(trigger);

		if (list_length(link->arguments) != LINK_ARGUMENTS ||
		    get_rel_namespace(link->table) != get_rel_namespace(view))
			continue;
		foreach (cell, release_0_2_followed(own_triggers(link->other_table), SnapshotSelf))
			if (followed_part(lfirst(cell), PART_CHANGES) == view &&
			    sql_owner(view) == sql_owner(link->table))
				return lfirst(cell);
	}
	return NULL;
}

bool
release_0_2_patterns(const followed *follow, List **patterns)
{
	array_cursor cursor;
	Datum element;
	info_row info;

	*patterns = NIL;
	if (!read_info(follow, &info) || info.nulls[INFO_PATTERNS])
		return false;
	for (int left = arrays_begin(&cursor, DatumGetArrayTypeP(info.values[INFO_PATTERNS])); left > 0;
	     left--)
		if (arrays_next(&cursor, &element))
			*patterns = lappend(*patterns, TextDatumGetCString(element));
	return true;
}

/*
 * Writes the state so that 0.2.0 takes it for a restored one, and so trusts nothing that this
 * release has stored.
 */
void
release_0_2_write_state(const followed *follow, List *patterns)
{
	Relation table = private_table_require(follow->earlier_parts[PART_STATE], info_types,
	                                       INFO_COLUMNS, RowExclusiveLock);
	ArrayBuildState *array = initArrayResult(TEXTOID, CurrentMemoryContext, true);
	info_row info = {
		.values = {[INFO_VERSION] = Int32GetDatum(1),
	               [INFO_POINTS] = Int64GetDatum(follow->state.facts.points),
	               [INFO_REFRESHED] = TimestampTzGetDatum(follow->state.facts.refreshed_at)},
		.nulls = {[INFO_SIGNATURE] = true, [INFO_LEAVES] = true}};
	ListCell *cell;

	foreach (cell, patterns)
		accumArrayResult(array, CStringGetTextDatum(lfirst(cell)), false, TEXTOID,
		                 CurrentMemoryContext);
	info.values[INFO_PATTERNS] = makeArrayResult(array, CurrentMemoryContext);
	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		info.nulls[INFO_NAMES + role] = follow->names[role] == NULL;
		if (follow->names[role] != NULL)
			info.values[INFO_NAMES + role] = CStringGetTextDatum(follow->names[role]);
	}
	private_table_clear(table, SnapshotSelf);
	simple_heap_insert(table, heap_form_tuple(RelationGetDescr(table), info.values, info.nulls));
	table_close(table, NoLock);
	CommandCounterIncrement();
}

typedef struct day_rows
{
	day_cutter cutter;
	call_rows rows;
} day_rows;

static void
put_day(day_cutter *cutter, DateADT day, const chunk *points)
{
	call_rows *rows = &((day_rows *) cutter)->rows;

	call_put(rows, DateADTGetDatum(day));
	call_put(rows, day_cutter_series(cutter, points));
	call_end_row(rows);
}

/* Cuts a piece into days, for the _days view. */
SCOPED_FUNCTION(op_piece_days, RETURNS_VALUE)
{
	time_axis axis = {.type = PG_GETARG_OID(3),
	                  .per_second = axis_per_second(text_to_cstring(PG_GETARG_TEXT_PP(4))),
	                  .zone = calendar_zone(text_to_cstring(PG_GETARG_TEXT_PP(5)))};
	piece_content piece;
	day_rows days;

	call_rows_begin(&days.rows, fcinfo);
	day_cutter_begin(&days.cutter, &axis, put_day);
	piece_open(&piece, PG_GETARG_DATUM(0), PG_GETARG_DATUM(1), PG_GETARG_UINT32(2));
	if (axis_type_will_do(axis.type))
		days.cutter.sink.points(&days.cutter.sink, &piece.points);
	return (Datum) 0;
}

/*
 * The _changes view of 0.2.0 calls this for days whose pieces are in doubt. No piece of that
 * release is used now, so it gives none.
 */
SCOPED_FUNCTION(op_unlogged_days, RETURNS_VALUE)
{
	call_rows rows;

	call_rows_begin(&rows, fcinfo);
	return (Datum) 0;
}
