/*
 * The policy on a _matches table, which applies when its source has row security. One who does not
 * see all of it sees the matches that op_find would give them.
 */
#include "postgres.h"

#include "access/table.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "rewrite/rowsecurity.h"
#include "storage/lmgr.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "functions/support/call.h"
#include "tables/query/match_feed.h"
#include "tables/query/query.h"
#include "tables/shown/access.h"
#include "tables/source/sql.h"
#include "types/pattern.h"

typedef struct seen_matches
{
	Datum pattern;
	match_relation relation;
	range_set windows; /* in instants */
	table_query query;
} seen_matches;

typedef struct policy_state
{
	Oid type; /* of the rows */
	bool sees_all, sees_some;
	source_table source;
	List *seen;
} policy_state;

/* Permissive policies add up, so ours stands back for those of the table's owner. */
static bool
has_other_policy(Oid id)
{
	Relation table = table_open(id, AccessShareLock);
	int permissive = 0;
	ListCell *cell;

	foreach (cell, table->rd_rsdesc != NULL ? table->rd_rsdesc->policies : NIL)
		permissive += ((RowSecurityPolicy *) lfirst(cell))->permissive;
	table_close(table, NoLock);
	return permissive > 1;
}

static policy_state *
load_state(Oid type, Oid role)
{
	policy_state *state = palloc0(sizeof(policy_state));
	Oid table = get_typ_typrelid(type);
	const followed *follow;
	follow_part part;
	bool has_source;

	state->type = type;
	if (get_rel_relkind(table) != RELKIND_RELATION || has_other_policy(table))
		return state;
	follow = followed_by_part(table, &part, NULL);
	if (follow != NULL)
		LockRelationOid(follow->source, AccessShareLock);
	has_source = follow != NULL && followed_describe(follow, &state->source);
	state->sees_all = access_sees_all(table, has_source ? &state->source : NULL, role);
	state->sees_some =
		has_source && part == PART_MATCHES && source_is_readable(&state->source, GetUserId()) &&
		(!source_has_sensor(&state->source) ||
	     get_atttype(table, get_attnum(table, "sensor")) == state->source.sensors.type) &&
		get_atttype(table, get_attnum(table, "pattern")) == sql_own_type("oppattern") &&
		get_atttype(table, get_attnum(table, "relation")) == TEXTOID;
	return state;
}

static void
note_match(void *arg, time_range times)
{
	seen_matches *seen = arg;

	ranges_add(&seen->windows, seen->query.key, axis_instants(&seen->query.source.axis, times));
}

static const seen_matches *
matches_of(policy_state *state, Datum pattern, match_relation relation)
{
	seen_matches *seen;
	match_pattern prepared;
	match_feed feed;
	ListCell *cell;

	foreach (cell, state->seen)
		if ((seen = lfirst(cell))->relation == relation &&
		    datum_image_eq(seen->pattern, pattern, false, -1))
			return seen;
	seen = palloc(sizeof(seen_matches));
	*seen = (seen_matches){.pattern = PointerGetDatum(PG_DETOAST_DATUM_COPY(pattern)),
	                       .relation = relation,
	                       .query = {.source = state->source, .times = ALL_TIME}};
	ranges_begin(&seen->windows, &state->source.sensors);
	pattern_prepare(&prepared, seen->pattern, relation);
	query_run(&seen->query, match_feed_begin(&feed, &prepared, note_match, seen));
	ranges_sort(&seen->windows);
	state->seen = lappend(state->seen, seen);
	return seen;
}

static bool
is_seen(policy_state *state, HeapTupleHeader row, MemoryContext lasting)
{
	static const char *const names[] = {"pattern", "relation", "start_time", "end_time", "sensor"};
	Datum values[lengthof(names)] = {0};
	const seen_matches *seen;
	MemoryContext caller;
	int relation;

	for (size_t i = 0; i < lengthof(names) - !source_has_sensor(&state->source); i++)
	{
		bool is_null;

		values[i] = GetAttributeByName(row, names[i], &is_null);
		if (is_null)
			return false;
	}
	relation = call_find_relation(values[1]);
	if (relation < 0)
		return false;
	caller = MemoryContextSwitchTo(lasting);
	seen = matches_of(state, values[0], relation);
	MemoryContextSwitchTo(caller);
	return ranges_have_exactly(&seen->windows, values[4],
	                           (time_range){DatumGetInt64(values[2]), DatumGetInt64(values[3])});
}

OPST_FUNCTION(opst_shows_row);
Datum
opst_shows_row(PG_FUNCTION_ARGS)
{
	HeapTupleHeader row = PG_GETARG_HEAPTUPLEHEADER(1);
	policy_state *state = fcinfo->flinfo->fn_extra;

	if (state == NULL || state->type != HeapTupleHeaderGetTypeId(row))
	{
		MemoryContext caller = MemoryContextSwitchTo(AllocSetContextCreate(
			fcinfo->flinfo->fn_mcxt, "opst seen matches", ALLOCSET_DEFAULT_SIZES));

		state = load_state(HeapTupleHeaderGetTypeId(row), access_author(fcinfo));
		fcinfo->flinfo->fn_extra = state;
		MemoryContextSwitchTo(caller);
	}
	PG_RETURN_BOOL(state->sees_all ||
	               (state->sees_some && is_seen(state, row, GetMemoryChunkContext(state))));
}
