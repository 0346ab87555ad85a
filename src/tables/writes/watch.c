/* Finds the column that a trigger fires for, and hands each row's sensor and time to its log. */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/objectaccess.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "server/scope.h"
#include "tables/earlier/earlier.h"
#include "tables/stored/catalog.h"
#include "tables/stored/debts.h"
#include "tables/writes/cover.h"
#include "tables/writes/watch.h"

/* Past this, what is known of the sensors is forgotten, and is looked up in the log again. */
#define REMEMBERED_BYTES ((size_t) 16 * 1024 * 1024)

/*
 * A change to any relation that a watch depends on discards the watches. Those relations are hashed
 * into this many flags.
 */
#define RELATION_FLAGS 4096

/* One for a followed column, which all its partitions share. */
typedef struct column_watch
{
	const char *id;
	cover_log log;
	List *day_lists; /* see earlier.h */
	bool has_columns;
	source_table source;

	/* These go when the sensors are forgotten. */
	sensor_map *sensors;
	uint64 logged_everything_in;
} column_watch;

struct watch
{
	Oid trigger;
	column_watch *column; /* or NULL */
	AttrNumber sensors[COMPOUND_MOST_COLUMNS], time;
};

typedef struct watched_sensor
{
	sensor_cover cover;
	uint64 listed_in;
	time_range listed;
} watched_sensor;

typedef struct listed_day
{
	const watched_sensor *sensor;
	uint64 turn;
	int64 day;
} listed_day;

typedef struct truncatable_table
{
	Oid table;
	log_address log;
} truncatable_table;

static MemoryContext watch_context, remembered;
static HTAB *watches, *listed_days;
static List *columns;
static bool are_outdated = true, rests_on[RELATION_FLAGS];
static uint64 turn = 1, remembered_era;
static List *truncatable;
static object_access_hook_type next_object_access_hook;

static void
forget_sensors(void)
{
	ListCell *cell;

	MemoryContextReset(remembered);
	listed_days = NULL;
	foreach (cell, columns)
	{
		column_watch *column = lfirst(cell);

		column->sensors = NULL;
		column->logged_everything_in = 0;
	}
	remembered_era = debts_era();
}

static void
forget_watches(void)
{
	if (watch_context == NULL)
	{
		watch_context =
			AllocSetContextCreate(TopMemoryContext, "opst followed tables", ALLOCSET_DEFAULT_SIZES);
		remembered =
			AllocSetContextCreate(TopMemoryContext, "opst logged changes", ALLOCSET_DEFAULT_SIZES);
	}
	columns = NIL;
	forget_sensors();
	MemoryContextReset(watch_context);
	memset(rests_on, false, sizeof(rests_on));
	watches = hash_create(
		"opst triggers", 16,
		&(HASHCTL){.keysize = sizeof(Oid), .entrysize = sizeof(watch), .hcxt = watch_context},
		HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	are_outdated = false;
}

/* Notes that the watches depend on a relation. Call it before reading its catalog rows. */
static void
rest_on(Oid relation)
{
	rests_on[relation % RELATION_FLAGS] = true;
}

/* Only a table that descends from the source can lead to its log. */
static followed *
follow_of(const own_trigger *trigger)
{
	List *ancestry = catalog_ancestry(trigger->table);
	followed *follow = NULL;
	ListCell *cell;

	foreach (cell, ancestry)
		rest_on(lfirst_oid(cell));
	if (trigger->job == NULL)
		return earlier_by_trigger(trigger);
	foreach (cell, strcmp(trigger->job, JOB_ROWS) == 0 ? ancestry : NIL)
		if (follow == NULL)
			follow = followed_with_id(followed_list(lfirst_oid(cell), NULL),
			                          own_trigger_note(trigger, "id"));
	return follow;
}

/* The source is not locked, so the columns are described by the table that is being written. */
static column_watch *
watch_column(const followed *follow, Relation table)
{
	source_choice choice = followed_choice(follow);
	column_watch *column;
	MemoryContext caller;
	ListCell *cell;

	foreach (cell, columns)
		if ((column = lfirst(cell))->source.id == follow->source &&
		    strcmp(column->id, follow->id) == 0)
			return column;
	foreach (cell, follow->tied)
		rest_on(lfirst_oid(cell));
	caller = MemoryContextSwitchTo(watch_context);
	column = palloc0(sizeof(column_watch));
	column->id = pstrdup(follow->id);
	column->log = (cover_log){change_log_address(follow), &column->source, remembered, turn};

	/* Without its value column, a table's changes can still be logged. */
	choice.names[COLUMN_VALUE] = NULL;
	column->has_columns = source_try_describe(&column->source, table, &choice);
	column->source.id = follow->source;
	for (int role = 0; role < COLUMN_VALUE && column->has_columns; role++)
		if (column->source.columns[role].number == COMPOUND_COLUMN)
			compound_sign(column->source.sensors.compound, follow->source);
		else if (choice.names[role] != NULL)
			column->source.columns[role].number = get_attnum(follow->source, choice.names[role]);
	if (column->has_columns)
		column->day_lists = earlier_day_lists(follow, &column->source.sensors);
	columns = lappend(columns, column);
	MemoryContextSwitchTo(caller);
	return column;
}

static watch
load_watch(const TriggerData *event)
{
	MemoryContext caller = scope_begin();
	watch loaded = {.trigger = event->tg_trigger->tgoid};
	Oid table = RelationGetRelid(event->tg_relation);
	const own_trigger *trigger;
	const followed *follow;

	rest_on(table);
	trigger = own_trigger_by_id(loaded.trigger);
	follow = trigger != NULL ? follow_of(trigger) : NULL;
	if (follow != NULL)
		loaded.column = watch_column(follow, event->tg_relation);
	if (follow != NULL && loaded.column->has_columns)
	{
		const source_table *source = &loaded.column->source;

		for (int i = 0; i < source_sensor_columns(source); i++)
			loaded.sensors[i] = get_attnum(table, source_sensor_column(source, i)->name);
		loaded.time = get_attnum(table, source->columns[COLUMN_TIME].name);
	}
	scope_end(caller);
	return loaded;
}

watch *
watch_of_trigger(const TriggerData *event)
{
	static watch *last;
	watch loaded;

	if (!are_outdated && last != NULL && last->trigger == event->tg_trigger->tgoid)
		return last;
	last = NULL;
	if (are_outdated)
		forget_watches();
	last = hash_search(watches, &event->tg_trigger->tgoid, HASH_FIND, NULL);
	if (last != NULL)
		return last;
	loaded = load_watch(event);
	last = hash_search(watches, &loaded.trigger, HASH_ENTER, NULL);
	*last = loaded;
	return last;
}

/*
 * Adds a row's day to the lists of an earlier release. Each listed day is remembered, as rows may
 * come in any order.
 */
static void
list_day(column_watch *column, watched_sensor *sensor, Datum key, int64 time)
{
	DateADT day = axis_day(&column->source.axis, time, &sensor->listed);
	ListCell *cell;
	bool found;

	sensor->listed_in = turn;
	if (listed_days == NULL)
		listed_days = hash_create("opst listed days", 256,
		                          &(HASHCTL){.keysize = sizeof(listed_day),
		                                     .entrysize = sizeof(listed_day),
		                                     .hcxt = remembered},
		                          HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	hash_search(listed_days, &(listed_day){sensor, turn, day}, HASH_ENTER, &found);
	foreach (cell, found ? NIL : column->day_lists)
		earlier_add_day(lfirst_oid(cell), &column->source.sensors, key, day,
		                axis_days(&column->source.axis, day, day));
}

/* Returns false if the row has no sensor. */
static bool
read_key(const watch *table, const source_table *source, TupleTableSlot *row, Datum *key)
{
	Datum values[COMPOUND_MOST_COLUMNS];
	bool nulls[COMPOUND_MOST_COLUMNS];

	values[0] = BoolGetDatum(false);
	nulls[0] = false;
	for (int i = 0; i < source_sensor_columns(source); i++)
		values[i] = slot_getattr(row, table->sensors[i], &nulls[i]);
	if (source->sensors.compound != NULL)
		return (*key = compound_of_values(source->sensors.compound, values, nulls)) != (Datum) 0;
	*key = nulls[0] ? (Datum) 0 : sensor_key(&source->sensors, values[0]);
	return !nulls[0];
}

static void
log_row(const watch *table, column_watch *column, TupleTableSlot *row)
{
	watched_sensor *sensor;
	bool is_null;
	Datum key, value = slot_getattr(row, table->time, &is_null);
	int64 time;

	if (is_null || !axis_read(&column->source.axis, value, &time) ||
	    !read_key(table, &column->source, row, &key))
		return;
	if (column->sensors == NULL)
		column->sensors =
			sensor_map_create(&column->source.sensors, remembered, sizeof(watched_sensor));
	sensor = sensor_map_get(column->sensors, key);
	column->log.turn = turn;
	cover_time(&column->log, &sensor->cover, key, time);
	if (column->day_lists != NIL &&
	    (sensor->listed_in != turn || !time_covers(sensor->listed, (time_range){time, time})))
		list_day(column, sensor, key, time);
}

void
watch_row(watch *table, TupleTableSlot *row)
{
	column_watch *column = table->column;

	if (column == NULL)
		return;
	if (remembered_era != debts_era() || remembered->mem_allocated > REMEMBERED_BYTES)
		forget_sensors();
	if (column->has_columns)
		log_row(table, column, row);
	else if (column->logged_everything_in != turn)
	{
		change_log_add_everything(column->log.log);
		column->logged_everything_in = turn;
	}
}

void
watch_for_truncation(Oid table, log_address log)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	truncatable_table *added = palloc(sizeof(truncatable_table));

	*added = (truncatable_table){table, log};
	truncatable = lappend(truncatable, added);
	MemoryContextSwitchTo(caller);
}

/* A table whose file is new in this transaction is emptied in place, which leaves.h cannot see. */
static void
before_object_access(ObjectAccessType access, Oid catalog, Oid object, int column, void *arg)
{
	ListCell *cell;

	if (next_object_access_hook != NULL)
		next_object_access_hook(access, catalog, object, column, arg);
	foreach (cell, access == OAT_TRUNCATE ? truncatable : NIL)
		if (((truncatable_table *) lfirst(cell))->table == object)
			change_log_add_everything(((truncatable_table *) lfirst(cell))->log);
}

/*
 * A turn is the time in which this connection's entries can be relied on. It ends just before the
 * commit too, when the debts are settled.
 */
static void
at_transaction_end(XactEvent event, void *arg)
{
	turn++;
	if (event != XACT_EVENT_PRE_COMMIT && event != XACT_EVENT_PRE_PREPARE)
		truncatable = NIL;
}

static void
at_table_change(Datum arg, Oid table)
{
	are_outdated |= !OidIsValid(table) || rests_on[table % RELATION_FLAGS];
}

/* A compound key holds the labels of its enums. */
static void
at_enum_change(Datum arg, int cache, uint32 hash)
{
	are_outdated = true;
}

void
watch_install(void)
{
	debts_install();
	RegisterXactCallback(at_transaction_end, NULL);
	CacheRegisterRelcacheCallback(at_table_change, (Datum) 0);
	CacheRegisterSyscacheCallback(ENUMOID, at_enum_change, (Datum) 0);
	next_object_access_hook = object_access_hook;
	object_access_hook = before_object_access;
}
