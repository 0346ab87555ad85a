/*
 * An entry for each row would double the cost of writing. So as a transaction goes on writing a
 * sensor, its entries reach further and further ahead, and the rows that they cover need none. No
 * entry passes the end of a day, so the _changes view lists just the days that were touched.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "tables/stored/change_log.h"
#include "tables/upkeep/watch.h"

/* Past this, what has been logged is forgotten, and is logged again if it comes again. */
#define REMEMBERED_BYTES ((size_t) 16 * 1024 * 1024)

struct watch
{
	Oid trigger;
	Oid log, days; /* either may be InvalidOid */
	bool has_columns;
	source_table table;

	/* These hold while `era` is the current one. */
	uint64 era;
	sensor_map *sensors;
	bool logged_everything;
};

/* What this transaction has logged for one sensor. */
typedef struct logged_sensor
{
	time_range covered;
	int64 previous, highest;
	uint64 step; /* the least between two of its rows */
	int entries;
	DateADT day;
} logged_sensor;

typedef struct logged_day
{
	const logged_sensor *sensor;
	time_range times;
} logged_day;

static MemoryContext watch_context, remembered;
static HTAB *watches;    /* NULL once any table's definition has changed */
static HTAB *whole_days; /* of logged_day */
static uint64 era = 1;
static List *truncatable; /* a table, then its log */
static object_access_hook_type next_object_access_hook;

void
watch_forget(void)
{
	if (remembered != NULL)
		MemoryContextReset(remembered);
	whole_days = NULL;
	era++;
}

/* A trigger's table must be the log's own, or belong to the same user. */
static bool
may_write_log(Relation table, const followed *follow)
{
	return RelationGetRelid(table) == follow->source || table->rd_rel->relowner == follow->owner ||
	       typeInheritsFrom(table->rd_rel->reltype, get_rel_type_id(follow->source));
}

static Oid
days_table(const followed *follow)
{
	Oid days = followed_part(follow, PART_CHANGES);

	if (get_rel_relkind(days) != RELKIND_RELATION)
		return InvalidOid;
	return pg_class_aclcheck(days, follow->owner, ACL_INSERT) == ACLCHECK_OK ||
	               pg_class_aclcheck(days, GetUserId(), ACL_INSERT) == ACLCHECK_OK
	           ? days
	           : InvalidOid;
}

static watch
load_watch(const TriggerData *event)
{
	const Trigger *trigger = event->tg_trigger;
	watch loaded = {.trigger = trigger->tgoid};
	Snapshot snapshot;
	followed *follow;
	source_choice choice;

	/* The log's own trigger fires when a user deletes or changes entries. */
	if (trigger->tgnargs == LINK_ARGUMENTS)
	{
		loaded.log = RelationGetRelid(event->tg_relation);
		return loaded;
	}
	snapshot = RegisterSnapshot(GetLatestSnapshot());
	follow = TRIGGER_FOR_ROW(trigger->tgtype)
	             ? followed_by_log(trigger_log(event->tg_relation, trigger), snapshot)
	             : followed_by_old_trigger(event->tg_relation, trigger);
	UnregisterSnapshot(snapshot);
	if (follow == NULL || !may_write_log(event->tg_relation, follow))
		return loaded;
	choice = followed_choice(follow);
	loaded.log = follow->log;
	loaded.days = days_table(follow);
	loaded.has_columns = source_try_describe(&loaded.table, event->tg_relation, &choice) &&
	                     !loaded.table.holds_series;
	return loaded;
}

watch *
watch_of_trigger(const TriggerData *event)
{
	static watch *last;
	MemoryContext caller;
	HTAB *table = watches;
	watch loaded;

	if (watches != NULL && last != NULL && last->trigger == event->tg_trigger->tgoid)
		return last;
	last = NULL;
	if (watch_context == NULL)
	{
		watch_context =
			AllocSetContextCreate(TopMemoryContext, "opst followed tables", ALLOCSET_DEFAULT_SIZES);
		remembered =
			AllocSetContextCreate(TopMemoryContext, "opst logged changes", ALLOCSET_DEFAULT_SIZES);
	}
	if (watches == NULL)
	{
		watch_forget();
		MemoryContextReset(watch_context);
		table = watches = hash_create(
			"opst triggers", 16,
			&(HASHCTL){.keysize = sizeof(Oid), .entrysize = sizeof(watch), .hcxt = watch_context},
			HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	}
	last = hash_search(table, &event->tg_trigger->tgoid, HASH_FIND, NULL);
	if (last != NULL)
		return last;
	caller = MemoryContextSwitchTo(watch_context);
	loaded = load_watch(event);
	MemoryContextSwitchTo(caller);
	last = hash_search(table, &loaded.trigger, HASH_ENTER, NULL);
	*last = loaded;
	return last;
}

/*
 * Rows in no order would miss the one range that is remembered, so their days are remembered too.
 */
static bool
day_is_new(const logged_sensor *sensor, time_range day)
{
	bool found;

	if (whole_days == NULL)
		whole_days = hash_create("opst logged days", 256,
		                         &(HASHCTL){.keysize = sizeof(logged_day),
		                                    .entrysize = sizeof(logged_day),
		                                    .hcxt = remembered},
		                         HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	hash_search(whole_days, &(logged_day){sensor, day}, HASH_ENTER, &found);
	return !found;
}

/*
 * The first two entries are single times, and each later one reaches four times as far as the last.
 */
static time_range
reach_from(const logged_sensor *sensor, int64 time, time_range day)
{
	__int128 reach =
		sensor->entries < 2 ? 0 : (__int128) sensor->step << 2 * Min(sensor->entries - 1, 30);

	if (reach > (__int128) day.last - day.first)
		return day;
	if (time > sensor->previous)
		return (time_range){time, (int64) Min(time + reach, day.last)};
	return (time_range){(int64) Max(time - reach, day.first), time};
}

/* Returns false if the log cannot take the entry. */
static bool
log_time(watch *table, logged_sensor *sensor, Datum key, int64 time)
{
	time_range whole_day;
	DateADT day = axis_day(&table->table.axis, time, &whole_day);
	time_range times = reach_from(sensor, time, whole_day);
	bool is_whole = times.first == whole_day.first && times.last == whole_day.last;

	if (!is_whole || time > sensor->highest || day_is_new(sensor, whole_day))
	{
		if (OidIsValid(table->log) &&
		    !change_log_add(table->log, &table->table.sensors, key, day, times))
			return false;
		if (OidIsValid(table->days) && (sensor->entries == 0 || day != sensor->day))
			change_log_add_day(table->days, &table->table.sensors, key, day);
		sensor->day = day;
	}
	sensor->covered = times;
	sensor->entries += sensor->entries < PG_INT16_MAX;
	return true;
}

static bool
log_row(watch *table, TupleTableSlot *row)
{
	const source_column *columns = table->table.columns;
	Datum key = BoolGetDatum(false), value;
	logged_sensor *sensor;
	bool is_null = false;
	uint64 step;
	int64 time;

	if (columns[COLUMN_SENSOR].number != InvalidAttrNumber)
		key = slot_getattr(row, columns[COLUMN_SENSOR].number, &is_null);
	if (is_null)
		return true;
	value = slot_getattr(row, columns[COLUMN_TIME].number, &is_null);
	if (is_null || !axis_read(&table->table.axis, value, &time))
		return true;
	key = sensor_key(&table->table.sensors, key);
	sensor = sensor_map_get(table->sensors, key);
	if (sensor->entries == 0)
		*sensor = (logged_sensor){
			.covered = NO_TIME, .previous = time, .highest = PG_INT64_MIN, .step = PG_UINT64_MAX};
	step = (uint64) Max(time, sensor->previous) - (uint64) Min(time, sensor->previous);
	if (step > 0)
		sensor->step = Min(sensor->step, step);
	if ((time < sensor->covered.first || time > sensor->covered.last) &&
	    !log_time(table, sensor, key, time))
		return false;
	sensor->previous = time;
	sensor->highest = Max(sensor->highest, time);
	return true;
}

void
watch_row(watch *table, TupleTableSlot *row)
{
	if (remembered->mem_allocated > REMEMBERED_BYTES)
		watch_forget();
	if (table->era != era)
	{
		table->sensors = table->has_columns ? sensor_map_create(&table->table.sensors, remembered,
		                                                        sizeof(logged_sensor))
		                                    : NULL;
		table->logged_everything = false;
		table->era = era;
	}
	if (table->logged_everything || (table->has_columns && log_row(table, row)))
		return;
	if (OidIsValid(table->log))
		change_log_add_everything(table->log);
	table->logged_everything = true;
}

void
watch_for_truncation(Oid table, Oid log)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);

	truncatable = lappend_oid(lappend_oid(truncatable, table), log);
	MemoryContextSwitchTo(caller);
}

/* A table whose file is new in this transaction is emptied in place, which leaves.h cannot see. */
static void
before_object_access(ObjectAccessType access, Oid catalog, Oid object, int column, void *arg)
{
	if (next_object_access_hook != NULL)
		next_object_access_hook(access, catalog, object, column, arg);
	for (int i = 0; access == OAT_TRUNCATE && i < list_length(truncatable); i += 2)
		if (list_nth_oid(truncatable, i) == object)
			change_log_add_everything(list_nth_oid(truncatable, i + 1));
}

static void
at_transaction_end(XactEvent event, void *arg)
{
	if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE)
		return;
	watch_forget();
	truncatable = NIL;
}

static void
at_savepoint_end(SubXactEvent event, SubTransactionId own, SubTransactionId parent, void *arg)
{
	if (event == SUBXACT_EVENT_ABORT_SUB)
		watch_forget();
}

static void
at_table_change(Datum arg, Oid table)
{
	watches = NULL;
}

void
watch_install(void)
{
	RegisterXactCallback(at_transaction_end, NULL);
	RegisterSubXactCallback(at_savepoint_end, NULL);
	CacheRegisterRelcacheCallback(at_table_change, (Datum) 0);
	next_object_access_hook = object_access_hook;
	object_access_hook = before_object_access;
}
