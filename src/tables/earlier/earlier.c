/*
 * What the two releases have in common. Each logged changes in a plain table of sensors and days.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/xact.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "tables/earlier/earlier.h"
#include "tables/earlier/release_0_1.h"
#include "tables/earlier/release_0_2.h"
#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/stored/change_log.h"
#include "tables/stored/private_table.h"

/* The log of 0.2.0 has all of these, and the _changes table of 0.1.0 the first two. */
enum
{
	LIST_SENSOR,
	LIST_DAY,
	LIST_FIRST,
	LIST_LAST,
	LIST_COLUMNS
};

static List *
earlier_list(Oid source, Snapshot snapshot)
{
	List *triggers = own_triggers(source);
	followed *oldest = release_0_1_followed(triggers);

	return oldest != NULL ? list_make1(oldest) : release_0_2_followed(triggers, snapshot);
}

List *
earlier_or_present(Oid source, Snapshot snapshot)
{
	Form_pg_class class = catalog_class(source);
	List *follows;

	if (class == NULL || !class->relhastriggers)
		return NIL;
	follows = followed_list(source, snapshot);
	return follows != NIL ? follows : earlier_list(source, snapshot);
}

followed *
earlier_by_trigger(const own_trigger *trigger)
{
	ListCell *table, *cell;

	if (!TRIGGER_FOR_ROW(trigger->type))
		return release_0_1_followed(list_make1((void *) trigger));
	if (TRIGGER_FOR_INSTEAD(trigger->type))
		return release_0_2_by_view(trigger->table);
	foreach (table, catalog_ancestry(trigger->table))
		foreach (cell, release_0_2_followed(own_triggers(lfirst_oid(table)), SnapshotSelf))
			if (release_0_2_is_logged_by(lfirst(cell), trigger))
				return lfirst(cell);
	return NULL;
}

bool
earlier_catalog_is_installed(void)
{
	return !OidIsValid(sql_own_function("opst_day_parts"));
}

static bool
takes_keys(Oid list, const sensor_kind *kind)
{
	return OidIsValid(list) && get_rel_relkind(list) == RELKIND_RELATION &&
	       OidIsValid(get_atttype(list, 1)) && getBaseType(get_atttype(list, 1)) == kind->type;
}

List *
earlier_day_lists(const followed *follow, const sensor_kind *kind)
{
	Oid log = followed_part(follow, PART_LOG), changes = followed_part(follow, PART_CHANGES);
	List *lists = takes_keys(log, kind) ? list_make1_oid(log) : NIL;

	return takes_keys(changes, kind) ? lappend_oid(lists, changes) : lists;
}

static Relation
open_list(Oid id, const sensor_kind *kind)
{
	const Oid types[LIST_COLUMNS] = {get_atttype(id, 1), DATEOID, INT8OID, INT8OID};

	if (!takes_keys(id, kind))
		return NULL;
	return private_table_open(id, types,
	                          get_atttype(id, LIST_COLUMNS) == INT8OID ? LIST_COLUMNS : LIST_FIRST,
	                          RowExclusiveLock);
}

/* Answers do not depend on these lists, so one that a user has indexed is left alone. */
void
earlier_add_day(Oid id, const sensor_kind *kind, Datum key, DateADT day, time_range times)
{
	Relation list = open_list(id, kind);
	Datum values[] = {key, DateADTGetDatum(day), Int64GetDatum(times.first),
	                  Int64GetDatum(times.last)};

	if (list == NULL)
		return;
	if (!list->rd_rel->relhasindex)
		simple_heap_insert(
			list, heap_form_tuple(RelationGetDescr(list), values, (bool[LIST_COLUMNS]){false}));
	table_close(list, NoLock);
}

static void
take_list(Relation list, source_table *source, Snapshot snapshot, range_set *changes)
{
	TableScanDesc scan = table_beginscan(list, snapshot, 0, NULL);
	HeapTuple entry;

	while ((entry = heap_getnext(scan, ForwardScanDirection)) != NULL)
	{
		Datum values[LIST_COLUMNS];
		bool nulls[LIST_COLUMNS];

		heap_deform_tuple(entry, RelationGetDescr(list), values, nulls);
		if (!nulls[LIST_SENSOR] && !nulls[LIST_DAY])
			ranges_add(changes, values[LIST_SENSOR],
			           axis_days(&source->axis, DatumGetDateADT(values[LIST_DAY]),
			                     DatumGetDateADT(values[LIST_DAY])));
		ranges_keep_small(changes, CHANGE_RANGES);
		simple_heap_delete(list, &entry->t_self);
	}
	table_endscan(scan);
}

void
earlier_take_days(const followed *follow, source_table *source, Snapshot snapshot,
                  range_set *changes)
{
	ListCell *cell;

	foreach (cell, earlier_day_lists(follow, changes->kind))
	{
		Relation list = open_list(lfirst_oid(cell), changes->kind);

		if (list == NULL)
			continue;
		take_list(list, source, snapshot, changes);
		table_close(list, NoLock);
	}
}
