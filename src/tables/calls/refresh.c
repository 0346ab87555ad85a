/*
 * op_refresh: mends what has been lost, records the patterns, and runs the steps. A CALL that
 * stands alone commits between them. Within a transaction or another routine it never commits.
 */
#include "postgres.h"

#include "access/xact.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "storage/proc.h"
#include "utils/guc.h"
#include "utils/snapmgr.h"

#include "server/scope.h"
#include "tables/calls/arguments.h"
#include "tables/earlier/earlier.h"
#include "tables/earlier/moving/move.h"
#include "tables/refresh/settle.h"
#include "tables/refresh/step.h"
#include "tables/source/sql.h"
#include "tables/stored/debts.h"
#include "tables/stored/private_table.h"
#include "tables/stored/timescale.h"
#include "tables/upkeep/patterns.h"
#include "tables/upkeep/storage.h"
#include "tables/upkeep/triggers.h"
#include "tables/upkeep/upkeep_lock.h"

/* A step takes this share of statement_timeout, or with none this long. */
#define STEPS_A_TIMEOUT 4
#define LONGEST_STEP_SECONDS 120.0

typedef struct refresh_call
{
	Oid source;
	List *given;
	bool may_commit;
	int settings;
} refresh_call;

static void
begin_work(refresh_call *call)
{
	PushActiveSnapshot(GetTransactionSnapshot());
	call->settings = NewGUCNestLevel();
	timescale_show_all_rows();
	upkeep_lock(call->source, AccessShareLock);
}

static void
end_work(const refresh_call *call)
{
	AtEOXact_GUC(true, call->settings);
	PopActiveSnapshot();
}

/*
 * Commits a step. The next is not serializable: a refresh reads the latest rows at any level, so
 * its predicate locks could only fail writers.
 */
static void
commit(void)
{
	SPI_commit();
	XactIsoLevel = XACT_READ_COMMITTED;
}

static void
keep_progress(refresh_call *call)
{
	if (!call->may_commit)
		return;
	end_work(call);
	commit();
	begin_work(call);
}

/* The statements on _matches use the transaction's snapshot, which must see the last refresh. */
static void
check_snapshot(const followed *follow)
{
	follow_state seen;

	if (!IsolationUsesXactSnapshot())
		return;
	follow_state_read(&seen, followed_part(follow, PART_STATE), GetTransactionSnapshot());
	if (seen.writer != follow->state.writer)
		ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
		                errmsg("could not serialize access due to a concurrent refresh"),
		                errhint("Try again in a new transaction.")));
}

/*
 * Warns of a column that cannot be refreshed. Its log would only grow, so that is emptied, and a
 * later refresh reads every row.
 */
static void
pass_over(followed *follow, const char *reason)
{
	log_address address = change_log_address(follow);
	change_log log;

	ereport(WARNING, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
	                  errmsg("column \"%s\" of %s is not refreshed, as %s",
	                         follow->names[COLUMN_VALUE], sql_relation(follow->source), reason),
	                  errhint("Queries read the rows. Mend that, or call op_unfollow.")));
	if (!follow_state_is_sound(followed_part(follow, PART_STATE)) ||
	    !change_log_open(&log, address, RowExclusiveLock))
		return;
	debts_call_in(address);
	private_table_clear(log.table, SnapshotSelf);
	change_log_close(&log);
	follow->state.facts.log = 0;
	follow_state_write(&follow->state, followed_part(follow, PART_STATE));
}

/* NULL if the column is no longer followed, or cannot be refreshed. */
static followed *
find_column(const refresh_call *call, const char *id, source_table *source)
{
	followed *follow = followed_with_id(upkeep_follows(call->source), id);

	if (follow == NULL)
		return NULL;
	check_snapshot(follow);
	if (!followed_describe(follow, source))
		pass_over(follow, "a followed column is missing, or its type will not do");
	else if (!source_is_readable(source, source->owner))
		pass_over(follow, "the table's owner may not read it");
	else
		return follow;
	return NULL;
}

/*
 * Mends a column's triggers and parts. Returns whether a running transaction may have written
 * before they were mended.
 */
static bool
mend_column(followed *follow, source_table *source)
{
	bool is_unseen = storage_mend(follow, source);

	is_unseen |= triggers_watch_all(follow, AccessShareLock);
	if (is_unseen)
	{
		settle_note_change(&follow->state);
		follow_state_write(&follow->state, followed_part(follow, PART_STATE));
	}
	return is_unseen;
}

static List *
record_patterns(const refresh_call *call, followed *follow, source_table *source,
                refresh_plan *plan)
{
	Oid matches = followed_part(follow, PART_MATCHES);
	const follow_facts *facts = &follow->state.facts;
	List *patterns = patterns_known(follow);
	bool has_history = !TIMESTAMP_NOT_FINITE(facts->refreshed_at) &&
	                   follow_state_same_columns(&facts->columns, source);

	plan->has_new_pattern |=
		patterns_add(&patterns, call->given,
	                 has_history ? axis_instants(&source->axis, facts->stored) : NO_TIME);
	patterns_record(follow, matches, patterns);
	return patterns;
}

/* Runs one step of a column's refresh, and returns whether another is due. */
static bool
run_step(refresh_call *call, const char *id, refresh_plan *plan, bool is_first)
{
	source_table source;
	followed *follow = find_column(call, id, &source);

	if (follow == NULL)
		return false;
	if (mend_column(follow, &source) && call->may_commit && is_first)
		return true;
	return step_run(follow, &source, record_patterns(call, follow, &source, plan), plan);
}

static void
refresh_column(refresh_call *call, const char *id)
{
	refresh_plan plan = {0};

	if (call->may_commit)
		plan.seconds = StatementTimeout > 0
		                   ? Min(StatementTimeout / 1e3 / STEPS_A_TIMEOUT, LONGEST_STEP_SECONDS)
		                   : LONGEST_STEP_SECONDS;
	for (bool is_first = true;; is_first = false)
	{
		MemoryContext caller = scope_begin();
		bool has_more = run_step(call, id, &plan, is_first);

		scope_end(caller);
		if (!has_more)
			break;
		keep_progress(call);
	}
}

static void
refresh_table(refresh_call *call)
{
	List *follows = arguments_require_follows(call->source, upkeep_follows(call->source));
	ListCell *cell;

	if (((followed *) linitial(follows))->is_earlier && !earlier_catalog_is_installed())
	{
		move_table(call->source, false);
		keep_progress(call);
		follows = upkeep_follows(call->source);
	}
	foreach (cell, follows)
	{
		if (foreach_current_index(cell) > 0)
			keep_progress(call);
		if (((followed *) lfirst(cell))->is_earlier)
			move_refresh_in_place(lfirst(cell), call->given);
		else
			refresh_column(call, ((followed *) lfirst(cell))->id);
	}
}

/* A commit inside a user's routine, or after their writes, would end a transaction of theirs. */
static bool
stands_alone(FunctionCallInfo fcinfo)
{
	return fcinfo->context != NULL && IsA(fcinfo->context, CallContext) &&
	       !castNode(CallContext, fcinfo->context)->atomic && !SPI_inside_nonatomic_context() &&
	       !TransactionIdIsValid(GetTopTransactionIdIfAny());
}

SCOPED_FUNCTION(op_refresh, RETURNS_VALUE)
{
	refresh_call call = {.source = arguments_source(fcinfo, "op_refresh"),
	                     .given = arguments_patterns(fcinfo),
	                     .may_commit = stands_alone(fcinfo)};

	arguments_check_upkeep(call.source, "refresh", ACL_INSERT);
	if (call.may_commit)
		SPI_connect_ext(SPI_OPT_NONATOMIC);
	if (call.may_commit && IsolationUsesXactSnapshot())
		commit();
	begin_work(&call);
	refresh_table(&call);
	end_work(&call);
	if (call.may_commit)
		SPI_finish();
	PG_RETURN_VOID();
}
