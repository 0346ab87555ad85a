/* Reads the settings from the triggers and the state. */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "tables/stored/followed.h"
#include "tables/stored/private_table.h"

const char *const follow_suffixes[] = {"_op_log",  "_op_data", "_op_info",
                                       "_matches", "_days",    "_changes"};

char *
followed_base_of(const char *name, follow_part part)
{
	int length = (int) (strlen(name) - strlen(follow_suffixes[part]));

	return length > 0 && strcmp(name + length, follow_suffixes[part]) == 0 ? pnstrdup(name, length)
	                                                                       : NULL;
}

Oid
followed_part(const followed *follow, follow_part part)
{
	return get_relname_relid(psprintf("%s%s", follow->base, follow_suffixes[part]), follow->schema);
}

const char *
followed_part_sql(const followed *follow, follow_part part)
{
	return quote_qualified_identifier(get_namespace_name(follow->schema),
	                                  psprintf("%s%s", follow->base, follow_suffixes[part]));
}

Relation
followed_open(const followed *follow, follow_part part, const Oid *types, int count, LOCKMODE mode)
{
	Relation table = private_table_open(
		part == PART_LOG ? follow->log : followed_part(follow, part), types, count, mode);

	if (table == NULL || table->rd_rel->relowner == follow->owner)
		return table;
	relation_close(table, mode);
	return NULL;
}

source_choice
followed_choice(const followed *follow)
{
	pg_tz *zone = follow->zone != NULL ? pg_tzset(follow->zone) : NULL;

	/* A write must not fail for a zone that the server no longer knows. */
	return (source_choice){
		{follow->names[COLUMN_SENSOR], follow->names[COLUMN_TIME], follow->names[COLUMN_VALUE]},
		axis_per_second(follow->unit),
		zone != NULL ? zone : pg_tzset("GMT")};
}

followed *
followed_link(Oid log_id)
{
	Relation log = OidIsValid(log_id) ? try_relation_open(log_id, AccessShareLock) : NULL;
	followed *follow = NULL;

	for (int i = 0;
	     log != NULL && log->trigdesc != NULL && i < log->trigdesc->numtriggers && follow == NULL;
	     i++)
	{
		const Trigger *link = &log->trigdesc->triggers[i];
		const char *base = followed_base_of(RelationGetRelationName(log), PART_LOG);

		if (link->tgnargs != LINK_ARGUMENTS || !trigger_is_own(link))
			continue;
		follow = palloc(sizeof(followed));
		*follow = (followed){.source = link->tgconstrrelid,
		                     .log = log_id,
		                     .trigger = pstrdup(link->tgname),
		                     .schema = RelationGetNamespace(log),
		                     .owner = log->rd_rel->relowner,
		                     .base = base != NULL ? base : pstrdup(RelationGetRelationName(log)),
		                     .zone = pstrdup(link->tgargs[LINK_ZONE]),
		                     .unit = pstrdup(link->tgargs[LINK_UNIT])};
		for (int role = 0; role < COLUMN_ROLES; role++)
			follow->names[role] = role != COLUMN_SENSOR || link->tgargs[role][0] != '\0'
			                          ? pstrdup(link->tgargs[role])
			                          : NULL;
	}
	if (log != NULL)
		relation_close(log, NoLock);
	return follow;
}

/*
 * A column is known by its number, so that it can be renamed. A restore leaves only its last name.
 */
static followed *
with_state(followed *follow, Relation source, Snapshot snapshot)
{
	follow_state *state = &follow->state;
	Relation table =
		followed_open(follow, PART_STATE, follow_state_types, STATE_COLUMNS, AccessShareLock);

	if (table == NULL)
		return follow;
	follow_state_read(state, table, follow->source, snapshot);
	relation_close(table, NoLock);
	for (int role = 0; role < COLUMN_ROLES && state->found; role++)
	{
		int place = state->numbers[role] - 1;

		if (state->names[role] != NULL)
			follow->names[role] = state->names[role];
		if (state->is_local && place >= 0 && place < RelationGetNumberOfAttributes(source) &&
		    !TupleDescAttr(RelationGetDescr(source), place)->attisdropped)
			follow->names[role] =
				pstrdup(NameStr(TupleDescAttr(RelationGetDescr(source), place)->attname));
	}
	return follow;
}

followed *
followed_by_log(Oid log, Snapshot snapshot)
{
	followed *follow = followed_link(log);
	Relation source = follow != NULL ? try_relation_open(follow->source, AccessShareLock) : NULL;

	if (source == NULL)
		return NULL;
	with_state(follow, source, snapshot);
	relation_close(source, NoLock);
	return follow;
}

static char *
setting_of(Jsonb *settings, const char *key)
{
	JsonbValue *value =
		JB_ROOT_IS_OBJECT(settings)
			? getKeyJsonValueFromContainer(&settings->root, key, (int) strlen(key), NULL)
			: NULL;

	return value != NULL && value->type == jbvString
	           ? pnstrdup(value->val.string.val, value->val.string.len)
	           : NULL;
}

followed *
followed_by_old_trigger(Relation source, const Trigger *trigger)
{
	followed *follow;
	Jsonb *settings;
	char *changes;

	if (trigger->tgnargs != 1 || TRIGGER_FOR_ROW(trigger->tgtype))
		return NULL;
	settings = DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(trigger->tgargs[0])));
	changes = setting_of(settings, "changes");
	follow = palloc(sizeof(followed));
	*follow = (followed){.source = RelationGetRelid(source),
	                     .schema = RelationGetNamespace(source),
	                     .owner = source->rd_rel->relowner,
	                     .base = changes != NULL ? followed_base_of(changes, PART_CHANGES) : NULL,
	                     .names = {setting_of(settings, "sensor"), setting_of(settings, "time"),
	                               setting_of(settings, "value")},
	                     .zone = setting_of(settings, "zone"),
	                     .unit = "s"};
	return follow->base != NULL && follow->names[COLUMN_TIME] != NULL &&
	               follow->names[COLUMN_VALUE] != NULL
	           ? follow
	           : NULL;
}

/* The plain name comes first, as the others are longer. That outlasts a restore, as OIDs do not. */
static int
compare_follows(const ListCell *a, const ListCell *b)
{
	const char *first = ((const followed *) lfirst(a))->base;
	const char *second = ((const followed *) lfirst(b))->base;

	return strcmp(first, second);
}

List *
followed_list(Relation source, Snapshot snapshot)
{
	/* Taking a lock may rebuild the relation's own. */
	TriggerDesc *triggers = CopyTriggerDesc(source->trigdesc);
	List *all = NIL;

	for (int i = 0; triggers != NULL && i < triggers->numtriggers; i++)
	{
		const Trigger *trigger = &triggers->triggers[i];
		followed *follow;

		if (!TRIGGER_FOR_INSERT(trigger->tgtype) || !trigger_is_own(trigger))
			continue;
		follow = TRIGGER_FOR_ROW(trigger->tgtype) ? followed_link(trigger_log(source, trigger))
		                                          : followed_by_old_trigger(source, trigger);

		/* A partition has its parent's trigger too. */
		if (follow != NULL && follow->source == RelationGetRelid(source))
			all = lappend(all,
			              OidIsValid(follow->log) ? with_state(follow, source, snapshot) : follow);
	}
	list_sort(all, compare_follows);
	return all;
}
