/* Lists the leaves, and compares them with those of the last refresh. */
#include "postgres.h"

#include "access/xlog.h"
#include "catalog/pg_inherits.h"
#include "commands/trigger.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "tables/source/row_query.h"
#include "tables/stored/catalog.h"
#include "tables/stored/leaves.h"
#include "tables/stored/timescale.h"

const own_trigger *
leaves_trigger(Oid table, const followed *follow)
{
	return own_trigger_with(own_triggers(table), JOB_ROWS, "id", follow->id);
}

/*
 * A number that changes when unlogged tables may have been emptied. A crash resets the statistics,
 * and a promotion begins a new timeline.
 */
uint64
leaves_server_run(void)
{
	if (RecoveryInProgress())
		return 1;
	return hash_combine64(pgstat_fetch_stat_archiver()->stat_reset_timestamp,
	                      GetWALInsertionTimeLine()) |
	       2;
}

/* Returns why its rows can never be stored, or NULL. It takes no lock. */
static const char *
describe_leaf(leaf *described, Form_pg_class class, const followed *follow, uint64 descent)
{
	const own_trigger *trigger = leaves_trigger(class->oid, follow);
	Form_pg_class compressed;

	*described = (leaf){.id = class->oid,
	                    .file = class->relfilenode,
	                    .unread = InvalidBlockNumber,
	                    .times = NO_TIME};
	if (class->relkind == RELKIND_FOREIGN_TABLE)
		return "is a foreign table";
	if (class->relpersistence == RELPERSISTENCE_TEMP)
		return "is temporary";
	if (class->relpersistence == RELPERSISTENCE_UNLOGGED)
		described->run = leaves_server_run();
	if (class->oid != follow->source && !class->relispartition &&
	    !timescale_find_compressed(class->oid, &described->compressed))
		return "may belong to a version of TimescaleDB that opst does not know";
	compressed = OidIsValid(described->compressed) ? catalog_class(described->compressed) : NULL;
	if (compressed != NULL)
		described->compressed_file = compressed->relfilenode;
	if (trigger != NULL && trigger->firing == TRIGGER_FIRES_ALWAYS &&
	    trigger->type == ON_EVERY_ROW && !trigger->is_conditional)
	{
		described->trigger = trigger->id;
		described->version = hash_combine64(trigger->version, descent);
	}
	return NULL;
}

static bool
is_in_use(Oid id)
{
	Relation table = RelationIdGetRelation(id);
	bool in_use = table->rd_refcnt > 1;

	RelationClose(table);
	return in_use;
}

/*
 * Our triggers fire as their statement ends. So with no statement on the table under way, and no
 * trigger that could have run one, whatever is pending is a deferred trigger of the user's.
 */
static bool
may_have_unlogged_rows(Oid table, Oid source)
{
	return AfterTriggerPendingOnRel(table) &&
	       (is_in_use(table) || is_in_use(source) ||
	        DatumGetInt32(OidFunctionCall0(F_PG_TRIGGER_DEPTH)) > 0);
}

void
leaves_list(leaf_list *list, const followed *follow, source_table *source, time_range times,
            const range_set *sensors)
{
	bool is_whole;
	List *tables;
	ListCell *cell;

	AcceptInvalidationMessages();
	is_whole = (time_is_all(times) && sensors == NULL) || !has_subclass(source->id);
	tables = is_whole ? find_all_inheritors(source->id, AccessShareLock, NULL)
	                  : row_query_tables(source, times, sensors);
	list_sort(tables, list_oid_cmp);
	list_deduplicate_oid(tables);
	*list = (leaf_list){
		.leaves = palloc(list_length(tables) * sizeof(leaf)), .times = times, .sensors = sensors};
	foreach (cell, tables)
	{
		Form_pg_class class = catalog_class(lfirst_oid(cell));
		const char *problem;
		uint64 descent;

		CHECK_FOR_INTERRUPTS();
		if (class->relkind == RELKIND_PARTITIONED_TABLE ||
		    !catalog_descends(class->oid, source->id, &descent))
			continue;
		problem = describe_leaf(&list->leaves[list->count++], class, follow, descent);
		if (problem != NULL)
			list->problem = psprintf("\"%s\" %s", NameStr(class->relname), problem);
		list->has_pending |= may_have_unlogged_rows(class->oid, source->id);
	}
	list->is_single = is_whole && list_length(tables) == 1 && list->count == 1;
	if (source->on_citus)
		list->problem = psprintf("\"%s\" has been distributed", get_rel_name(source->id));
}

leaf_list
leaves_recorded(const follow_state *state)
{
	leaf_list list = {.leaves = palloc(0)};
	bytea *bytes;

	if (state->leaves == (Datum) 0)
		return list;

	/* Moved over the header, so that they are aligned. */
	bytes = DatumGetByteaPCopy(state->leaves);
	list.count = (int) ((VARSIZE(bytes) - VARHDRSZ) / sizeof(leaf));
	list.leaves = memmove(bytes, VARDATA(bytes), list.count * sizeof(leaf));
	return list;
}

/* The place of a table, or where it would go. */
static int
place_of(const leaf_list *list, Oid table)
{
	int low = 0, high = list->count;

	while (low < high)
		if (list->leaves[(low + high) / 2].id < table)
			low = (low + high) / 2 + 1;
		else
			high = (low + high) / 2;
	return low;
}

leaf *
leaves_find(const leaf_list *list, Oid table)
{
	int at = place_of(list, table);

	return at < list->count && list->leaves[at].id == table ? &list->leaves[at] : NULL;
}

const char *
leaves_what_happened(const leaf *now, const leaf *before)
{
	if (!OidIsValid(now->trigger))
		return "has no trigger that always fires";
	if (before == NULL)
		return "is new";
	if (before->file != now->file || before->compressed_file != now->compressed_file)
		return "has been truncated or rewritten";
	if (before->trigger != now->trigger || before->version != now->version)
		return "has been without its trigger";
	if (before->run != now->run)
		return "is unlogged, and may have been emptied by a crash";
	return NULL;
}

/*
 * Checks a recorded leaf that the query's list lacks: the planner may have pruned it, or it may
 * have been detached.
 */
static bool
is_as_it_was(const leaf *before, const followed *follow)
{
	Form_pg_class class = catalog_class(before->id);
	uint64 descent;
	leaf now;

	CHECK_FOR_INTERRUPTS();
	return class != NULL && catalog_descends(before->id, follow->source, &descent) &&
	       describe_leaf(&now, class, follow, descent) == NULL &&
	       leaves_what_happened(&now, before) == NULL;
}

const char *
leaves_compare(leaf_list *list, const followed *follow, source_table *source, range_set *changes)
{
	leaf_list old = leaves_recorded(&follow->state);
	const char *news = NULL;

	for (leaf *now = list->leaves; now < list->leaves + list->count; now++)
	{
		leaf *before = leaves_find(&old, now->id);
		const char *happened = leaves_what_happened(now, before);

		if (happened == NULL)
		{
			*now = *before;
			before->times = NO_TIME;
			continue;
		}
		ranges_add_everywhere(
			changes, list->is_single ? ALL_TIME
									 : row_query_span(source, now->id, list->times, list->sensors));
		news = psprintf("\"%s\" %s", get_rel_name(now->id), happened);
	}
	for (const leaf *before = old.leaves; before < old.leaves + old.count; before++)
	{
		if (!time_meets(before->times, list->times) ||
		    (list->sensors != NULL && is_as_it_was(before, follow)))
			continue;
		ranges_add_everywhere(changes, before->times);
		if (news == NULL)
			news = "a partition has been detached or dropped";
	}
	return news;
}

void
leaves_note_row(leaf_list *list, Oid table, int64 time)
{
	int at = place_of(list, table);

	if (at == list->count || list->leaves[at].id != table)
	{
		list->leaves = repalloc(list->leaves, (list->count + 1) * sizeof(leaf));
		memmove(list->leaves + at + 1, list->leaves + at, (list->count++ - at) * sizeof(leaf));
		list->leaves[at] = (leaf){.id = table, .unread = InvalidBlockNumber, .times = NO_TIME};
	}
	list->leaves[at].times = time_hull(list->leaves[at].times, (time_range){time, time});
}

Datum
leaves_to_bytes(const leaf_list *list)
{
	return PointerGetDatum(
		cstring_to_text_with_len((const char *) list->leaves, (int) (list->count * sizeof(leaf))));
}
