/* Lists the leaves, and compares them with those of the last refresh. */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "tables/source/citus.h"
#include "tables/source/row_query.h"
#include "tables/stored/leaves.h"
#include "tables/stored/timescale.h"

#define ON_EVERY_ROW                                                                               \
	(TRIGGER_TYPE_ROW | TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE | TRIGGER_TYPE_DELETE)

const Trigger *
leaves_trigger(Relation table, const followed *follow)
{
	for (int i = 0; table->trigdesc != NULL && i < table->trigdesc->numtriggers; i++)
	{
		const Trigger *trigger = &table->trigdesc->triggers[i];
		bool leads_to_log =
			OidIsValid(trigger->tgconstrrelid)
				? trigger->tgconstrrelid == follow->log
				: strcmp(trigger->tgname, follow->trigger) == 0 &&
					  (trigger->tgisclone || RelationGetRelid(table) == follow->source);

		if (leads_to_log && trigger->tgtype == ON_EVERY_ROW && trigger->tgnattr == 0 &&
		    trigger->tgqual == NULL && trigger_is_own(trigger))
			return trigger;
	}
	return NULL;
}

/* Disabling a trigger and enabling it again leaves no other trace than a new row. */
static void
read_trigger(leaf *table, Relation catalog, Oid trigger)
{
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, Anum_pg_trigger_oid, BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(trigger));
	scan = systable_beginscan(catalog, TriggerOidIndexId, true, NULL, 1, &key);
	row = systable_getnext(scan);
	if (row != NULL && ((Form_pg_trigger) GETSTRUCT(row))->tgenabled == TRIGGER_FIRES_ALWAYS)
	{
		table->trigger = trigger;
		table->version = HeapTupleHeaderGetRawXmin(row->t_data);
	}
	systable_endscan(scan);
}

static const char *
problem_of(Relation table, const followed *follow)
{
	if (table->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
		return "is a foreign table";
	if (RelationGetRelid(table) == follow->source && citus_has_table(follow->source))
		return "has been distributed";
	if (table->rd_rel->relpersistence == RELPERSISTENCE_TEMP)
		return "is temporary";
	if (!RelationIsPermanent(table) &&
	    get_rel_persistence(followed_part(follow, PART_STATE)) == RELPERSISTENCE_PERMANENT)
		return "is unlogged, and a crash would empty it unseen";
	return NULL;
}

/* Returns false if it may have a table of compressed rows that cannot be found. */
static bool
describe_leaf(leaf *described, Relation table, const followed *follow, Relation triggers)
{
	const Trigger *trigger = leaves_trigger(table, follow);
	Relation compressed;

	*described =
		(leaf){.id = RelationGetRelid(table), .file = table->rd_rel->relfilenode, .times = NO_TIME};
	if (trigger != NULL)
		read_trigger(described, triggers, trigger->tgoid);
	if (described->id == follow->source || table->rd_rel->relispartition)
		return true;
	if (!timescale_find_compressed(described->id, &described->compressed))
		return false;
	compressed = OidIsValid(described->compressed)
	                 ? try_table_open(described->compressed, AccessShareLock)
	                 : NULL;
	if (compressed != NULL)
	{
		described->compressed_file = compressed->rd_rel->relfilenode;
		table_close(compressed, NoLock);
	}
	return true;
}

void
leaves_list(leaf_list *list, const followed *follow)
{
	Relation triggers = table_open(TriggerRelationId, AccessShareLock);
	List *tables;
	ListCell *cell;

	AcceptInvalidationMessages();
	tables = find_all_inheritors(follow->source, AccessShareLock, NULL);
	list_sort(tables, list_oid_cmp);
	*list = (leaf_list){.leaves = palloc(list_length(tables) * sizeof(leaf))};
	foreach (cell, tables)
	{
		Relation table = table_open(lfirst_oid(cell), NoLock);
		const char *problem = problem_of(table, follow);

		if (problem == NULL && table->rd_rel->relkind == RELKIND_RELATION &&
		    !describe_leaf(&list->leaves[list->count++], table, follow, triggers))
			problem = "may belong to a version of TimescaleDB that opst does not know";
		if (problem != NULL)
			list->problem = psprintf("\"%s\" %s", RelationGetRelationName(table), problem);
		list->has_pending |= AfterTriggerPendingOnRel(lfirst_oid(cell));
		table_close(table, NoLock);
	}
	list->is_single = list_length(tables) == 1 && list->count == 1;
	table_close(triggers, AccessShareLock);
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

static const char *
what_happened(const leaf *now, const leaf *before)
{
	if (!OidIsValid(now->trigger))
		return "has no trigger that always fires";
	if (before == NULL)
		return "is new";
	if (before->file != now->file || before->compressed_file != now->compressed_file)
		return "has been truncated or rewritten";
	if (before->trigger != now->trigger || before->version != now->version)
		return "has been without its trigger";
	return NULL;
}

const char *
leaves_compare(leaf_list *list, const follow_state *state, source_table *source, range_set *changes)
{
	bytea *bytes = state->leaves != (Datum) 0 ? DatumGetByteaP(state->leaves) : NULL;
	leaf_list old = {.count =
	                     bytes != NULL ? (int) ((VARSIZE(bytes) - VARHDRSZ) / sizeof(leaf)) : 0};
	const char *news = NULL;

	old.leaves = palloc(old.count * sizeof(leaf));
	if (bytes != NULL)
		memcpy(old.leaves, VARDATA(bytes), old.count * sizeof(leaf));
	for (leaf *now = list->leaves; now < list->leaves + list->count; now++)
	{
		int at = place_of(&old, now->id);
		leaf *before = at < old.count && old.leaves[at].id == now->id ? &old.leaves[at] : NULL;
		const char *happened = what_happened(now, before);

		if (happened == NULL)
		{
			now->times = before->times;
			before->times = NO_TIME;
			continue;
		}
		ranges_add_everywhere(changes,
		                      list->is_single ? ALL_TIME : row_query_span(source, now->id));
		news = psprintf("\"%s\" %s", get_rel_name(now->id), happened);
	}
	for (int i = 0; i < old.count; i++)
	{
		ranges_add_everywhere(changes, old.leaves[i].times);
		if (news == NULL && !time_is_empty(old.leaves[i].times))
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
		list->leaves[at] = (leaf){.id = table, .times = NO_TIME};
	}
	list->leaves[at].times = time_hull(list->leaves[at].times, (time_range){time, time});
}

Datum
leaves_to_bytes(const leaf_list *list)
{
	return PointerGetDatum(
		cstring_to_text_with_len((const char *) list->leaves, (int) (list->count * sizeof(leaf))));
}
