/* Writes and reads entries. */
#include "postgres.h"

#include "access/heapam.h"
#include "access/relation.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "tables/stored/change_log.h"
#include "tables/stored/private_table.h"

enum
{
	LOG_SENSOR, /* NULL for all */
	LOG_DAY,
	LOG_FIRST,
	LOG_LAST,
	LOG_COLUMNS
};

#define LOG_TYPES(key_type) ((const Oid[]){key_type, DATEOID, INT8OID, INT8OID})

/* The first command's number makes it visible to every snapshot of ours that could see its rows. */
static bool
add_entry(Oid log_id, Oid key_type, Datum *values, bool *nulls)
{
	Relation log = private_table_open(log_id, LOG_TYPES(key_type), LOG_COLUMNS, RowExclusiveLock);
	HeapTuple entry;

	if (log == NULL)
		return false;
	entry = heap_form_tuple(RelationGetDescr(log), values, nulls);
	heap_insert(log, entry, FirstCommandId, 0, NULL);
	heap_freetuple(entry);
	relation_close(log, NoLock);
	return true;
}

bool
change_log_add(Oid log, const sensor_kind *kind, Datum key, DateADT day, time_range times)
{
	return add_entry(
		log, kind->type,
		(Datum[]){key, DateADTGetDatum(day), Int64GetDatum(times.first), Int64GetDatum(times.last)},
		(bool[LOG_COLUMNS]){false});
}

void
change_log_add_everything(Oid log)
{
	add_entry(log, get_atttype(log, LOG_SENSOR + 1),
	          (Datum[]){0, 0, Int64GetDatum(PG_INT64_MIN), Int64GetDatum(PG_INT64_MAX)},
	          (bool[]){true, true, false, false});
}

/* Joining as it goes keeps the memory to a few ranges a sensor, however long the log is. */
static void
add_change(range_set *changes, Datum key, time_range times, size_t *tidy_count)
{
	ranges_add(changes, key, times);
	if (changes->count < 2 * *tidy_count + 65536)
		return;
	ranges_tidy(changes, CHANGE_RANGES);
	*tidy_count = changes->count;
}

bool
change_log_read(const followed *follow, Snapshot snapshot, bool consume, range_set *changes)
{
	Relation log = followed_open(follow, PART_LOG, LOG_TYPES(changes->kind->type), LOG_COLUMNS,
	                             consume ? RowExclusiveLock : AccessShareLock);
	size_t tidy_count = 0;
	TableScanDesc scan;
	HeapTuple entry;

	if (log == NULL)
		return false;
	scan = table_beginscan(log, snapshot, 0, NULL);
	while ((entry = heap_getnext(scan, ForwardScanDirection)) != NULL)
	{
		Datum values[LOG_COLUMNS];
		bool nulls[LOG_COLUMNS];
		time_range times;

		heap_deform_tuple(entry, RelationGetDescr(log), values, nulls);
		times = (time_range){DatumGetInt64(values[LOG_FIRST]), DatumGetInt64(values[LOG_LAST])};
		if (!nulls[LOG_SENSOR])
			add_change(changes, values[LOG_SENSOR], times, &tidy_count);
		else if (!ranges_are_everything(changes))
		{
			ranges_add_everywhere(changes, times);
			times_tidy(&changes->everywhere);
		}
		if (consume)
			simple_heap_delete(log, &entry->t_self);
	}
	table_endscan(scan);
	relation_close(log, NoLock);
	return true;
}

static Relation
open_days(Oid id, const sensor_kind *kind)
{
	Oid type =
		OidIsValid(id) && get_rel_relkind(id) == RELKIND_RELATION ? get_atttype(id, 1) : InvalidOid;

	if (!OidIsValid(type) || getBaseType(type) != kind->type)
		return NULL;
	return private_table_open(id, (const Oid[]){type, DATEOID}, 2, RowExclusiveLock);
}

/* Answers do not depend on this list, so a table that a user has indexed is left alone. */
void
change_log_add_day(Oid id, const sensor_kind *kind, Datum key, DateADT day)
{
	Relation days = open_days(id, kind);

	if (days == NULL)
		return;
	if (!days->rd_rel->relhasindex)
		simple_heap_insert(days,
		                   heap_form_tuple(RelationGetDescr(days),
		                                   (Datum[]){key, DateADTGetDatum(day)}, (bool[2]){false}));
	relation_close(days, NoLock);
}

void
change_log_consume_days(const followed *follow, source_table *source, Snapshot snapshot,
                        range_set *changes)
{
	Relation days = open_days(followed_part(follow, PART_CHANGES), changes->kind);
	size_t tidy_count = 0;
	TableScanDesc scan;
	HeapTuple entry;

	if (days == NULL)
		return;
	scan = table_beginscan(days, snapshot, 0, NULL);
	while ((entry = heap_getnext(scan, ForwardScanDirection)) != NULL)
	{
		Datum values[2];
		bool nulls[2];

		heap_deform_tuple(entry, RelationGetDescr(days), values, nulls);
		if (!nulls[0] && !nulls[1])
			add_change(
				changes, values[0],
				axis_days(&source->axis, DatumGetDateADT(values[1]), DatumGetDateADT(values[1])),
				&tidy_count);
		simple_heap_delete(days, &entry->t_self);
	}
	table_endscan(scan);
	relation_close(days, NoLock);
}
