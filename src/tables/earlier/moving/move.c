/*
 * Moves a column that an earlier release followed to the present form. _matches, _days and _changes
 * keep their identity, and with it their grants and dependent views.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_inherits.h"
#include "commands/extension.h"
#include "commands/tablecmds.h"
#include "miscadmin.h"
#include "storage/latch.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/wait_event.h"

#include "server/scope.h"
#include "tables/earlier/earlier.h"
#include "tables/earlier/moving/move.h"
#include "tables/earlier/release_0_1.h"
#include "tables/earlier/release_0_2.h"
#include "tables/refresh/piece_writer.h"
#include "tables/refresh/step.h"
#include "tables/shown/access.h"
#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/upkeep/definitions.h"
#include "tables/upkeep/guards.h"
#include "tables/upkeep/patterns.h"
#include "tables/upkeep/setup.h"
#include "tables/upkeep/storage.h"
#include "tables/upkeep/triggers.h"
#include "tables/upkeep/upkeep_lock.h"

#define LOCK_TRIES 1000
#define LOCK_TRY_MILLISECONDS 10

static void
lock_when_free(Oid table)
{
	for (int i = 0; !ConditionalLockRelationOid(table, AccessExclusiveLock); i++)
	{
		if (i == LOCK_TRIES)
			ereport(
				ERROR,
				(errcode(ERRCODE_LOCK_NOT_AVAILABLE),
			     errmsg("%s is followed as by an earlier release, and is too busy to be moved on",
			            sql_relation(table)),
			     errhint("Try again, or call op_follow on it, which waits its turn.")));
		WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, LOCK_TRY_MILLISECONDS,
		          PG_WAIT_EXTENSION);
		ResetLatch(MyLatch);
		CHECK_FOR_INTERRUPTS();
	}
}

/* A parent's goes first, and takes its partitions' with it. */
static void
drop_triggers(const followed *old)
{
	ListCell *table, *cell;

	foreach (table, find_all_inheritors(old->source, AccessExclusiveLock, NULL))
		foreach (cell, own_triggers(lfirst_oid(table)))
		{
			const own_trigger *trigger = lfirst(cell);

			if (OidIsValid(followed_part(old, PART_LOG))
			        ? release_0_2_is_logged_by(old, trigger)
			        : trigger->table == old->source && list_length(trigger->arguments) == 1)
				catalog_drop(TriggerRelationId, trigger->id);
		}
}

static void
drop_parts(const followed *old, follow_part last)
{
	for (int part = (int) last; part >= 0; part--)
		if (OidIsValid(followed_part(old, part)))
			catalog_drop(RelationRelationId, followed_part(old, part));
}

void
move_drop(const followed *follow)
{
	drop_triggers(follow);
	drop_parts(follow, FOLLOW_PARTS - 1);
}

static List *
patterns_of(const followed *old)
{
	List *texts;

	if (release_0_2_patterns(old, &texts))
		return patterns_of_texts(texts);
	if (OidIsValid(followed_part(old, PART_MATCHES)))
		return patterns_with_matches(followed_part(old, PART_MATCHES));
	return NIL;
}

/*
 * Reviews the grants on an old part. One that default privileges explain is treated as coming from
 * them; the owner is told of any other.
 */
static void
review_grants(const followed *follow, const source_table *source, Oid part)
{
	List *readers = guards_readers(follow), *by_default = NIL;
	ListCell *cell;
	sql_role role;

	sql_become_superuser(&role);
	foreach (cell, sql_strings("SELECT grantee FROM pg_default_acl, aclexplode(defaclacl) "
	                           "WHERE defaclobjtype = 'r' AND defaclnamespace IN (0, %u) "
	                           "AND privilege_type = 'SELECT'",
	                           get_rel_namespace(part)))
		by_default = lappend_oid(by_default, atooid(lfirst(cell)));
	sql_revert(&role);
	foreach (cell, access_grantees(part, InvalidAttrNumber))
	{
		Oid grantee = lfirst_oid(cell);

		if (list_member_oid(by_default, grantee) && list_member_oid(readers, grantee))
			guards_mark(part, list_make1_oid(grantee));
		else if (!list_member_oid(readers, grantee) || catalog_class(source->id)->relrowsecurity)
			ereport(WARNING, (errmsg("%s may read all of %s, which can show more than %s does",
			                         sql_role_name(grantee), sql_relation(part), source->name),
			                  errhint("Revoke that unless it is meant.")));
	}
}

static void
keep_part(followed *follow, const source_table *source, Oid id, follow_part part)
{
	ListCell *cell;
	sql_role role;

	foreach (cell, own_triggers(id))
		catalog_drop(TriggerRelationId, ((own_trigger *) lfirst(cell))->id);
	deleteDependencyRecordsForSpecific(RelationRelationId, id, DEPENDENCY_AUTO, RelationRelationId,
	                                   follow->source);
	if (get_rel_relkind(id) == RELKIND_VIEW)
	{
		sql_become_superuser(&role);
		definitions_replace_view(follow, source, part, id);
		sql_revert(&role);
	}
	triggers_write_mark(follow, id, part, NIL);
	storage_tie(follow, id);
	review_grants(follow, source, id);
}

/* The old pieces step aside, so that the new ones can have their name. */
static void
rename_pieces(Oid pieces)
{
	Relation table = table_open(pieces, AccessExclusiveLock);
	List *indexes = RelationGetIndexList(table);
	ListCell *cell;

	table_close(table, NoLock);
	foreach (cell, lappend_oid(indexes, pieces))
		RenameRelationInternal(lfirst_oid(cell), psprintf("opst_moving_%u", lfirst_oid(cell)), true,
		                       lfirst_oid(cell) != pieces);
	CommandCounterIncrement();
}

/*
 * Copies the old pieces, or without `copies` only finds their times. Queries do not trust them, as
 * 0.2.0 could miss changes. But they keep _days as it was until the refresh, and then tell which
 * matches are new.
 */
static void
take_pieces(followed *follow, source_table *source, Oid id, bool copies, Snapshot snapshot)
{
	follow_facts *facts = &follow->state.facts;
	piece_store old, store;
	piece_writer writer;
	TableScanDesc scan;
	HeapTuple row;

	if (!pieces_open(&old, id, &source->sensors, snapshot, AccessShareLock))
		return;
	pieces_require(&store, followed_part(follow, PART_PIECES), old.kind, snapshot,
	               RowExclusiveLock);
	piece_writer_begin(&writer, &store, true, NULL);
	scan = table_beginscan(old.table, snapshot, 0, NULL);
	while ((row = heap_getnext(scan, ForwardScanDirection)) != NULL)
	{
		MemoryContext caller = scope_begin();
		Datum columns[PIECE_COLUMNS + 1];
		bool nulls[PIECE_COLUMNS];

		heap_deform_tuple(row, RelationGetDescr(old.table), columns, nulls);
		facts->stored = time_hull(facts->stored, piece_times(columns));
		if (copies && !HeapTupleHasNulls(row))
			piece_writer_copy(&writer, columns);
		scope_end(caller);
	}
	table_endscan(scan);
	piece_writer_end(&writer);
	pieces_close(&store);
	pieces_close(&old);
	facts->points = writer.points;
	facts->pieces = writer.pieces;
	if (copies)
		facts->pieces_table = parts_fingerprint(followed_part(follow, PART_PIECES));
}

static void
log_days(const followed *follow, source_table *source, range_set *days)
{
	change_log log;

	ranges_tidy(days, CHANGE_RANGES);
	if (!change_log_open(&log, change_log_address(follow), RowExclusiveLock))
		return;
	for (size_t i = 0; i < days->count; i++)
		change_log_add_times(&log, source, days->ranges[i].key, days->ranges[i].times, 0);
	change_log_close(&log);
}

/* 0.2.0 applied a pattern from some time on, and 0.1.0 only in the refreshes that were given it. */
static void
record_patterns(const followed *follow, source_table *source, List *patterns)
{
	Oid matches = followed_part(follow, PART_MATCHES);
	time_range stored = axis_instants(&source->axis, follow->state.facts.stored);
	List *matched = patterns_with_matches(matches);
	ListCell *cell;

	foreach (cell, patterns)
	{
		kept_pattern *pattern = lfirst(cell);
		const kept_pattern *found = patterns_find(matched, pattern);

		if (time_is_empty(stored))
			pattern->passed_over = (time_range){DT_NOBEGIN, release_0_1_last_day(follow, source)};
		else
			pattern->passed_over =
				found != NULL ? time_overlap(stored, found->passed_over) : stored;
	}
	patterns_record(follow, matches, patterns);
}

static Oid
schema_of(const followed *old)
{
	for (follow_part part = 0; part < FOLLOW_PARTS; part++)
		if (OidIsValid(followed_part(old, part)))
			return get_rel_namespace(followed_part(old, part));
	return get_rel_namespace(old->source);
}

static void
move_column(followed *old, bool copies_pieces)
{
	Oid schema = schema_of(old), pieces = followed_part(old, PART_PIECES);
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	followed follow = *old, log_only = *old;
	List *patterns = patterns_of(old);
	source_table source;
	range_set days;

	followed_require(old, &source);
	ranges_begin(&days, &source.sensors);
	log_only.earlier_parts[PART_CHANGES] = InvalidOid;
	earlier_take_days(&log_only, &source, snapshot, &days);
	drop_triggers(old);

	follow.is_earlier = false;
	follow.zone = setup_zone_name(old->zone);
	storage_set_key(&follow, schema);
	for (int role = 0; role < COLUMN_ROLES; role++)
		followed_add_alias(&follow, role, follow.names[role]);
	for (follow_part part = FIRST_SHOWN_PART; part < FOLLOW_PARTS; part++)
		if (OidIsValid(followed_part(old, part)))
			keep_part(&follow, &source, followed_part(old, part), part);
	old->earlier_parts[PART_PIECES] = InvalidOid;
	drop_parts(old, PART_STATE);
	if (OidIsValid(pieces))
		rename_pieces(pieces);
	setup_column(&follow, &source, schema, InvalidOid);

	follow.state.facts.was_moved = true;
	follow.state.facts.pieces_table = 0;
	take_pieces(&follow, &source, pieces, copies_pieces, snapshot);
	UnregisterSnapshot(snapshot);
	if (OidIsValid(pieces))
		catalog_drop(RelationRelationId, pieces);
	log_days(&follow, &source, &days);
	record_patterns(&follow, &source, patterns);
	follow.state.facts.refreshed_at = old->state.facts.refreshed_at;
	follow_state_write(&follow.state, followed_part(&follow, PART_STATE));
}

/* A refresh is about to store every point afresh, and should hold the lock for no copying. */
void
move_table(Oid source, bool wait)
{
	List *follows = upkeep_follows(source);
	ListCell *cell;

	if (follows == NIL || !((followed *) linitial(follows))->is_earlier)
		return;
	foreach (cell, find_all_inheritors(source, AccessShareLock, NULL))
		if (wait)
			LockRelationOid(lfirst_oid(cell), AccessExclusiveLock);
		else
			lock_when_free(lfirst_oid(cell));
	foreach (cell, follows)
		move_column(lfirst(cell), wait);
}

void
move_refresh_in_place(followed *follow, List *given)
{
	List *patterns = patterns_of(follow);
	refresh_plan plan = {.has_new_pattern = patterns_add(&patterns, given, NO_TIME)};
	source_table source;

	followed_require(follow, &source);
	ereport(pieces_are_sound(followed_part(follow, PART_PIECES), &source.sensors) &&
	                OidIsValid(followed_part(follow, PART_MATCHES))
	            ? WARNING
	            : ERROR,
	        (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
	         errmsg("following makes no query on %s faster until opst is updated", source.name),
	         errhint("Run ALTER EXTENSION opst UPDATE.")));
	step_run(follow, &source, patterns, &plan);
	release_0_2_write_state(follow, patterns_as_texts(patterns));
}

static void
update_table(void *arg)
{
	Oid source = *(Oid *) arg;
	source_table described;
	ListCell *cell;

	upkeep_lock(source, AccessExclusiveLock);
	move_table(source, true);

	/* A column that was followed with the new library on the old catalog has no views yet. */
	foreach (cell, upkeep_follows(source))
		if (followed_describe(lfirst(cell), &described))
			storage_mend(lfirst(cell), &described);
}

/* The update script calls it. What it makes there is the user's, not part of the extension. */
SCOPED_FUNCTION(opst_move_followed, RETURNS_VALUE)
{
	Oid source = PG_GETARG_OID(0);
	bool in_script = creating_extension;

	if (earlier_or_present(source, NULL) == NIL)
		PG_RETURN_VOID();
	creating_extension = false;
	PG_TRY();
	sql_attempt(update_table, &source,
	            psprintf("%s is still followed as before", sql_relation(source)));
	PG_FINALLY();
	creating_extension = in_script;
	PG_END_TRY();
	PG_RETURN_VOID();
}
