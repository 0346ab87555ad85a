/* Finds the matches around each change, and reconciles the table with them in one statement. */
#include "postgres.h"

#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/rel.h"

#include "functions/call.h"
#include "server/scope.h"
#include "tables/query/window_feed.h"
#include "tables/source/sql.h"
#include "tables/upkeep/matches.h"
#include "types/pattern.h"

extern PGDLLEXPORT Datum oppattern_in(PG_FUNCTION_ARGS);

typedef struct kept_pattern
{
	Datum relation, ranks; /* as text */
	match_pattern prepared;
} kept_pattern;

typedef struct match_search
{
	window_feed feed;
	const match_keeper *keeper;
	kept_pattern *patterns;
	uint32 longest;
	EphemeralNamedRelationData found; /* the relation of that name in the statement */

	/* Of the scan under way. */
	Datum key;
	time_range touching;
	const kept_pattern *pattern;
	const chunk *points;
} match_search;

static void
note_match(void *arg, uint32 start)
{
	match_search *search = arg;
	time_axis *axis = &search->keeper->source->axis;
	time_range times = {chunk_time(search->points, start),
	                    chunk_time(search->points, start + search->pattern->prepared.length - 1)};

	if (time_is_empty(time_overlap(times, search->touching)))
		return;
	tuplestore_putvalues(search->found.reldata, search->found.md.tupdesc,
	                     (Datum[]){search->key, TimestampTzGetDatum(axis_result(axis, times.first)),
	                               TimestampTzGetDatum(axis_result(axis, times.last)),
	                               search->pattern->ranks, search->pattern->relation},
	                     (bool[5]){false});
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

static Oid
matches_table(const match_keeper *keeper)
{
	Oid table = followed_part(keeper->follow, PART_MATCHES);

	if (!OidIsValid(table))
		ereport(ERROR,
		        (errcode(ERRCODE_UNDEFINED_TABLE),
		         errmsg("table %s does not exist", followed_part_sql(keeper->follow, PART_MATCHES)),
		         errhint("Call op_unfollow on its source, and follow that again.")));
	return table;
}

static void
begin_search(match_search *search, const match_keeper *keeper)
{
	static const char *const names[] = {"sensor", "start_time", "end_time", "ranks", "relation"};
	const Oid types[] = {keeper->source->sensors.type, TIMESTAMPTZOID, TIMESTAMPTZOID, TEXTOID,
	                     TEXTOID};
	TupleDesc columns = CreateTemplateTupleDesc(lengthof(names));
	ListCell *cell;

	*search = (match_search){.keeper = keeper,
	                         .patterns = HOST_NEW(kept_pattern, list_length(keeper->patterns)),
	                         .longest = 1};
	foreach (cell, keeper->patterns)
	{
		kept_pattern *pattern = &search->patterns[foreach_current_index(cell)];
		char *words = lfirst(cell), *ranks = words + strcspn(words, " ");

		pattern->relation = PointerGetDatum(cstring_to_text_with_len(words, (int) (ranks - words)));
		pattern->ranks = CStringGetTextDatum(ranks);
		pattern_prepare(&pattern->prepared,
		                DirectFunctionCall1(oppattern_in, CStringGetDatum(ranks)),
		                call_relation(pattern->relation));
		search->longest = Max(search->longest, pattern->prepared.length);
	}
	for (size_t i = 0; i < lengthof(names); i++)
		TupleDescInitEntry(columns, (AttrNumber) (i + 1), names[i], types[i], -1, 0);
	TupleDescInitEntryCollation(columns, 1, keeper->source->sensors.collation);
	search->found.md = (EphemeralNamedRelationMetadataData){
		.name = "found", .tupdesc = columns, .enrtype = ENR_NAMED_TUPLESTORE};
	window_feed_begin(&search->feed, search->longest, scan_run);
}

static void
find_matches(match_search *search, Datum key, time_range read, time_range touching)
{
	search->key = key;
	search->touching = touching;
	pieces_send(search->keeper->pieces, key, read, &search->feed.sink);
	search->feed.sink.end(&search->feed.sink);
}

/* The parameters are the sensor, the earliest start, and the first and last times touched. */
static const char *
statement(const match_keeper *keeper, bool everywhere, bool add)
{
	const char *table = sql_relation(matches_table(keeper));
	const char *schema = sql_own_schema();
	const char *equal = sql_operator(keeper->source->sensors.equal);
	bool has_sensor = source_has_sensor(keeper->source);
	const char *sensor = has_sensor ? psprintf("old.sensor %s $1 AND ", equal) : "";

	return psprintf(
		"WITH now AS (SELECT %s AS sensor, start_time, end_time,"
		"  ranks::%s.oppattern AS pattern, relation FROM found), "
		"gone AS (DELETE FROM %s AS old WHERE %s AND NOT EXISTS (SELECT FROM now WHERE %s"
		"  AND now.start_time = old.start_time AND now.end_time = old.end_time"
		"  AND now.relation = old.relation AND now.pattern OPERATOR(%s.=) old.pattern)) "
		"INSERT INTO %s (sensor, start_time, end_time, pattern, relation) "
		"SELECT * FROM now WHERE %s ON CONFLICT DO NOTHING",
		has_sensor ? "sensor" : "NULL::text", schema, table,
		everywhere ? "true" : psprintf("%sstart_time BETWEEN $2 AND $4 AND end_time >= $3", sensor),
		has_sensor ? psprintf("now.sensor %s old.sensor", equal) : "true", schema, table,
		add ? "true" : "false");
}

/* As the table's owner, since it may have triggers of theirs. It ends the found relation. */
static void
reconcile(match_search *search, const char *sql, Datum *parameters)
{
	Oid types[] = {search->keeper->source->sensors.type, TIMESTAMPTZOID, TIMESTAMPTZOID,
	               TIMESTAMPTZOID};
	sql_role role;

	search->found.md.enrtuples = (double) tuplestore_tuple_count(search->found.reldata);
	sql_become(&role, sql_owner(matches_table(search->keeper)));
	SPI_connect();
	SPI_register_relation(&search->found);
	SPI_execute_with_args(sql, parameters != NULL ? lengthof(types) : 0, types, parameters, NULL,
	                      false, 0);
	SPI_finish();
	sql_revert(&role);
	tuplestore_end(search->found.reldata);
}

void
matches_update(const match_keeper *keeper, const range_set *changes)
{
	time_axis *axis = &keeper->source->axis;
	match_search search;
	const char *sql;

	if (keeper->patterns == NIL || changes->count == 0)
		return;
	begin_search(&search, keeper);
	sql = statement(keeper, false, true);
	for (const sensor_range *change = changes->ranges; change < changes->ranges + changes->count;
	     change++)
	{
		MemoryContext caller = scope_begin();

		/* The table has instants, and several raw times can share one. */
		TimestampTz first = axis_instant(axis, change->times.first);
		TimestampTz last = axis_instant(axis, change->times.last);
		time_range touching = axis_between(axis, first, last);
		time_range read = pieces_widen(keeper->pieces, change->key, touching, search.longest - 1);

		search.found.reldata = tuplestore_begin_heap(false, false, work_mem);
		find_matches(&search, change->key, read, touching);
		reconcile(&search, sql,
		          (Datum[]){change->key, TimestampTzGetDatum(axis_instant(axis, read.first)),
		                    TimestampTzGetDatum(first), TimestampTzGetDatum(last)});
		scope_end(caller);
	}
}

void
matches_update_all(const match_keeper *keeper, bool add)
{
	match_search search;
	Datum key, next;

	if (keeper->patterns == NIL)
		return;
	begin_search(&search, keeper);
	search.found.reldata = tuplestore_begin_heap(false, false, work_mem);
	for (bool more = pieces_next_sensor(keeper->pieces, NULL, &next); more;
	     sensor_free(keeper->pieces->kind, key))
	{
		key = next;
		find_matches(&search, key, ALL_TIME, ALL_TIME);
		more = pieces_next_sensor(keeper->pieces, &key, &next);
	}
	reconcile(&search, statement(keeper, true, add), NULL);
}
