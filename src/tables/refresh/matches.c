/* Finds the matches around all the changes, and then reconciles the table in a few statements. */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"

#include "functions/support/call.h"
#include "server/scope.h"
#include "tables/query/window_feed.h"
#include "tables/refresh/matches.h"
#include "tables/source/sql.h"
#include "tables/source/sql_table.h"
#include "tables/upkeep/patterns.h"
#include "types/pattern.h"

extern PGDLLEXPORT Datum oppattern_in(PG_FUNCTION_ARGS);

typedef struct sought_pattern
{
	Datum pattern, relation;
	size_t key_bytes;
	time_range passed_over;
	match_pattern prepared;
} sought_pattern;

typedef struct match_search
{
	window_feed feed;
	const match_keeper *keeper;
	sought_pattern *patterns;
	uint32 longest;
	Oid table;
	sql_column sensor;
	bool has_warned;

	/*
	 * The matches in the new pieces, those of them to add, and for ADD_NEW those in the old pieces.
	 */
	sql_table *found, *fresh, *before;
	sql_table *touched;

	/* The sensor and the times that are being scanned. */
	bool is_before;
	Datum key; /* of the table's type */
	size_t key_bytes;
	time_range touching;
	time_list logged;
	const sought_pattern *pattern;
	const chunk *points;
} match_search;

static bool
is_due(const match_search *search, time_range times, TimestampTz end)
{
	unlogged_matches unlogged = search->keeper->unlogged;

	for (size_t i = 0; i < search->logged.count; i++)
		if (time_meets(search->logged.ranges[i], times))
			return true;
	return unlogged == ADD_ALL ||
	       (unlogged == ADD_EXPECTED &&
	        !time_covers(search->pattern->passed_over, (time_range){end, end}));
}

static bool
fits_key(match_search *search)
{
	if (search->key_bytes + search->pattern->key_bytes <= PIECES_INDEX_ROOM + 24)
		return true;
	if (!search->has_warned)
		ereport(WARNING,
		        (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		         errmsg("a sensor's name and a pattern are too long together for the key of %s",
		                sql_relation(search->table)),
		         errhint("op_find gives those matches.")));
	search->has_warned = true;
	return false;
}

static void
note_match(void *arg, uint32 start)
{
	match_search *search = arg;
	time_axis *axis = &search->keeper->source->axis;
	time_range times = {chunk_time(search->points, start),
	                    chunk_time(search->points, start + search->pattern->prepared.length - 1)};
	Datum row[] = {search->key, 0, 0, search->pattern->pattern, search->pattern->relation, 0};
	bool due;

	if (!time_meets(times, search->touching) || !fits_key(search))
		return;
	row[1] = TimestampTzGetDatum(axis_result(axis, times.first));
	row[2] = TimestampTzGetDatum(axis_result(axis, times.last));
	due = !search->is_before && is_due(search, times, DatumGetTimestampTz(row[2]));
	row[5] = BoolGetDatum(due);
	sql_table_add(search->is_before ? search->before : search->found, row);
	if (due)
		sql_table_add(search->fresh, row);
}

static void
scan_run(window_feed *feed, const code_run *run, const chunk *points)
{
	match_search *search = (match_search *) feed;

	search->points = points;
	for (int i = 0; i < list_length(search->keeper->patterns); i++)
	{
		search->pattern = &search->patterns[i];
		match_run(&search->pattern->prepared, run, run->count, 0,
		          &(match_sink){.found = note_match, .arg = search});
		CHECK_FOR_INTERRUPTS();
	}
}

static sql_table *
match_table(const match_search *search, const char *name)
{
	const sql_column columns[] = {search->sensor,
	                              {"start_time", TIMESTAMPTZOID, InvalidOid},
	                              {"end_time", TIMESTAMPTZOID, InvalidOid},
	                              {"pattern", sql_own_type("oppattern"), InvalidOid},
	                              {"relation", TEXTOID, InvalidOid},
	                              {"is_due", BOOLOID, InvalidOid}};

	return sql_table_begin(name, columns, lengthof(columns));
}

static void
find_table(match_search *search, const match_keeper *keeper)
{
	*search = (match_search){.keeper = keeper,
	                         .table = followed_part(keeper->follow, PART_MATCHES),
	                         .sensor = {"sensor", BOOLOID, InvalidOid},
	                         .longest = 1};
	if (source_has_sensor(keeper->source))
		search->sensor = sql_column_of(search->table, "sensor");
}

static void
begin_search(match_search *search, const match_keeper *keeper)
{
	ListCell *cell;

	find_table(search, keeper);
	search->patterns = HOST_NEW(sought_pattern, list_length(keeper->patterns));
	foreach (cell, keeper->patterns)
	{
		const kept_pattern *kept = lfirst(cell);
		sought_pattern *pattern = &search->patterns[foreach_current_index(cell)];

		pattern->pattern = DirectFunctionCall1(oppattern_in, CStringGetDatum(kept->ranks));
		pattern->relation = CStringGetTextDatum(kept->relation);
		pattern->key_bytes = pieces_index_bytes(pattern->pattern, -1);
		pattern->passed_over = kept->passed_over;
		pattern_prepare(&pattern->prepared, pattern->pattern, call_relation(pattern->relation));
		search->longest = Max(search->longest, pattern->prepared.length);
	}
	search->found = match_table(search, "found");
	search->fresh = match_table(search, "fresh");
	search->before = match_table(search, "before");
	search->touched = sql_table_begin("touched",
	                                  (sql_column[]){search->sensor,
	                                                 {"earliest", TIMESTAMPTZOID, InvalidOid},
	                                                 {"first", TIMESTAMPTZOID, InvalidOid},
	                                                 {"last", TIMESTAMPTZOID, InvalidOid}},
	                                  4);
	search->logged.ranges = palloc(0);
	window_feed_begin(&search->feed, search->longest, scan_run);
}

/* Returns the first time that a match which touches those times can start at. */
static int64
scan_pieces(match_search *search, piece_store *pieces, Datum key)
{
	time_range read = time_is_all(search->touching)
	                      ? ALL_TIME
	                      : pieces_widen(pieces, key, search->touching, search->longest - 1);

	search->is_before = pieces == search->keeper->before;
	pieces_send(pieces, key, read, &search->feed.sink);
	search->feed.sink.end(&search->feed.sink);
	return read.first;
}

static void
find_matches(match_search *search, Datum key, time_range times)
{
	const match_keeper *keeper = search->keeper;
	time_axis *axis = &keeper->source->axis;
	MemoryContext caller = scope_begin();

	/* _matches holds instants, and several raw times can be the same instant. */
	TimestampTz first = axis_instant(axis, times.first), last = axis_instant(axis, times.last);
	int64 earliest;

	search->touching = axis_between(axis, first, last);
	search->key = sensor_as_type(keeper->pieces->kind, key, search->sensor.type);
	search->key_bytes = pieces_index_bytes(key, keeper->pieces->kind->length);
	search->logged.count = 0;
	if (keeper->unlogged != ADD_ALL)
		ranges_of_sensor(keeper->logged, key, &search->logged);
	earliest = scan_pieces(search, keeper->pieces, key);
	if (keeper->unlogged == ADD_NEW)
		scan_pieces(search, keeper->before, key);
	sql_table_add(search->touched,
	              (Datum[]){search->key, TimestampTzGetDatum(axis_instant(axis, earliest)),
	                        TimestampTzGetDatum(first), TimestampTzGetDatum(last)});
	scope_end(caller);
}

static const char *
same_sensor(const match_search *search, const char *a, const char *b)
{
	return source_has_sensor(search->keeper->source)
	           ? psprintf("%s.sensor %s %s.sensor", a, sql_equality(search->sensor.type), b)
	           : "true";
}

static const char *
same_match(const match_search *search)
{
	return psprintf("%s AND a.start_time = b.start_time AND a.end_time = b.end_time "
	                "AND a.relation = b.relation AND a.pattern OPERATOR(%s.=) b.pattern",
	                same_sensor(search, "a", "b"), sql_own_schema());
}

/*
 * Adds the rows of `from` that another table lacks. The planner has no statistics of these tables,
 * and must neither pair all their rows nor scan _matches for each range.
 */
static void
select_absent(match_search *search, const char *from, const char *condition, sql_table *other,
              sql_table *into, bool by_ranges)
{
	int settings = NewGUCNestLevel();

	sql_set("enable_nestloop", "off");
	sql_set("enable_seqscan", by_ranges ? "off" : "on");
	sql_set("jit", "off");
	sql_table_run(psprintf("SELECT %s, start_time, end_time, pattern, relation, true FROM %s AS a "
	                       "WHERE %s AND NOT EXISTS (SELECT FROM %s AS b WHERE %s)",
	                       source_has_sensor(search->keeper->source)
	                           ? psprintf("a.sensor::%s", sql_type(search->sensor.type))
	                           : "false",
	                       from, condition, other->md.name, same_match(search)),
	              list_make3(search->found, search->before, search->touched), into);
	AtEOXact_GUC(true, settings);
}

/* As the table's owner, since it may have triggers of theirs. */
static void
reconcile(match_search *search, bool by_ranges)
{
	const char *table = sql_relation(search->table);
	sql_table *gone = match_table(search, "gone");
	sql_role role;

	sql_become_owner(&role, search->table);
	select_absent(search,
	              !by_ranges ? table
	                         : psprintf("touched AS t, LATERAL (SELECT * FROM %s AS m WHERE %s "
	                                    "AND start_time BETWEEN t.earliest AND t.last "
	                                    "AND end_time >= t.first OFFSET 0)",
	                                    table, same_sensor(search, "m", "t")),
	              "true", search->found, gone, by_ranges);
	if (search->keeper->unlogged == ADD_NEW)
		select_absent(search, "found", "NOT is_due", search->before, search->fresh, false);
	if (!sql_table_is_empty(gone))
		sql_table_run(
			psprintf("DELETE FROM %s AS a USING gone AS b WHERE %s", table, same_match(search)),
			list_make1(gone), NULL);
	if (!sql_table_is_empty(search->fresh))
		sql_table_run(psprintf("INSERT INTO %s (sensor, start_time, end_time, pattern, relation) "
		                       "SELECT %s, start_time, end_time, pattern, relation FROM fresh "
		                       "ON CONFLICT DO NOTHING",
		                       table,
		                       source_has_sensor(search->keeper->source) ? "sensor" : "NULL"),
		              list_make1(search->fresh), NULL);
	sql_revert(&role);
	sql_table_end(gone);
}

void
matches_update(const match_keeper *keeper, const range_set *changes)
{
	match_search search;
	Datum key, next;

	if (keeper->patterns == NIL || (changes != NULL && changes->count == 0))
		return;
	begin_search(&search, keeper);
	for (size_t i = 0; changes != NULL && i < changes->count; i++)
		find_matches(&search, changes->ranges[i].key, changes->ranges[i].times);
	for (bool more = changes == NULL && pieces_next_sensor(keeper->pieces, NULL, &next); more;
	     sensor_free(keeper->pieces->kind, key))
	{
		key = next;
		find_matches(&search, key, ALL_TIME);
		more = pieces_next_sensor(keeper->pieces, &key, &next);
	}
	reconcile(&search, changes != NULL);
	sql_table_end(search.found);
	sql_table_end(search.fresh);
	sql_table_end(search.before);
	sql_table_end(search.touched);
}

void
matches_remove_absent(const match_keeper *keeper, time_range times)
{
	time_axis *axis = &keeper->source->axis;
	sql_table *present, *bounds;
	match_search search;
	sql_role role;
	Datum key, spelt;
	int64 time;

	if (keeper->patterns == NIL)
		return;
	find_table(&search, keeper);
	present = sql_table_begin("present", &search.sensor, 1);
	for (bool more = pieces_next_sensor(keeper->pieces, NULL, &key); more;
	     more = pieces_next_sensor(keeper->pieces, &key, &key))
		if (pieces_first_point(keeper->pieces, key, times, &time, &spelt))
			sql_table_add(present,
			              (Datum[]){sensor_as_type(keeper->pieces->kind, key, search.sensor.type)});
	bounds = sql_table_begin(
		"bounds",
		(sql_column[]){{"first", TIMESTAMPTZOID, InvalidOid}, {"last", TIMESTAMPTZOID, InvalidOid}},
		2);
	sql_table_add(bounds, (Datum[]){TimestampTzGetDatum(axis_instant(axis, times.first)),
	                                TimestampTzGetDatum(axis_instant(axis, times.last))});
	sql_become_owner(&role, search.table);
	sql_table_run(
		psprintf("DELETE FROM %s AS a USING bounds WHERE (start_time BETWEEN first AND last "
	             "OR end_time BETWEEN first AND last) "
	             "AND NOT EXISTS (SELECT FROM present AS b WHERE %s)",
	             sql_relation(search.table), same_sensor(&search, "a", "b")),
		list_make2(present, bounds), NULL);
	sql_revert(&role);
	sql_table_end(present);
	sql_table_end(bounds);
}
