/*
 * These act as a superuser, since only a table's owner may make a trigger fire under replication.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "tables/source/sql.h"
#include "tables/stored/leaves.h"
#include "tables/upkeep/links.h"

static bool
lock_table(Oid table, LOCKMODE mode, bool wait)
{
	if (wait)
		LockRelationOid(table, mode);
	return wait || ConditionalLockRelationOid(table, mode);
}

/* How the table's trigger fires, or 0 if it has none. */
static char
firing_of(Oid table_id, const followed *follow, const char **name)
{
	Relation table = table_open(table_id, NoLock);
	const Trigger *trigger = leaves_trigger(table, follow);
	char firing = trigger != NULL ? trigger->tgenabled : '\0';

	*name = trigger != NULL ? pstrdup(trigger->tgname) : follow->trigger;
	table_close(table, NoLock);
	return firing;
}

bool
links_exist(const followed *follow)
{
	const char *name;

	return firing_of(follow->source, follow, &name) != '\0';
}

/* Not by ALTER TABLE, which TimescaleDB refuses on a chunk. */
static void
fire_always(Oid table_id, const char *trigger)
{
	Relation table;

	CommandCounterIncrement();
	table = table_open(table_id, NoLock);
	COMPAT_SET_FIRING(table, trigger, TRIGGER_FIRES_ALWAYS, ShareRowExclusiveLock);
	table_close(table, NoLock);
	CommandCounterIncrement();
}

static bool
mend_trigger(Oid table, const followed *follow, bool wait)
{
	bool plain = get_rel_relkind(table) == RELKIND_PARTITIONED_TABLE;
	const char *name;
	char firing = firing_of(table, follow, &name);
	sql_role role;

	if (firing == TRIGGER_FIRES_ALWAYS || firing == TRIGGER_DISABLED ||
	    get_rel_relkind(table) == RELKIND_FOREIGN_TABLE ||
	    !lock_table(table, ShareRowExclusiveLock, wait))
		return false;
	sql_become(&role, BOOTSTRAP_SUPERUSERID);
	if (firing == '\0')
		sql_run("CREATE %s TRIGGER %s AFTER INSERT OR UPDATE OR DELETE ON %s %s FOR EACH ROW "
		        "EXECUTE FUNCTION %s.op_follow_trigger()",
		        plain ? "" : "CONSTRAINT", quote_identifier(name), sql_relation(table),
		        plain ? "" : psprintf("FROM %s", sql_relation(follow->log)), sql_own_schema());
	fire_always(table, name);
	sql_revert(&role);
	return true;
}

static bool
has_row_security(Oid table_id)
{
	Relation table = table_open(table_id, AccessShareLock);
	bool has = table->rd_rel->relrowsecurity;

	table_close(table, NoLock);
	return has;
}

bool
links_mend(const followed *follow, bool wait)
{
	bool mended = false;
	ListCell *cell;

	/* A parent comes before its partitions, which get its trigger with it. */
	foreach (cell, find_all_inheritors(follow->source, AccessShareLock, NULL))
		mended |= mend_trigger(lfirst_oid(cell), follow, wait);

	/* Or a grant on all the tables of a schema would show every row. */
	for (follow_part part = 0; part < PART_MATCHES && has_row_security(follow->source); part++)
	{
		Oid table = followed_part(follow, part);
		sql_role role;

		if (!OidIsValid(table) || has_row_security(table) ||
		    !lock_table(table, AccessExclusiveLock, wait))
			continue;
		sql_become(&role, follow->owner);
		sql_run("ALTER TABLE %s ENABLE ROW LEVEL SECURITY", sql_relation(table));
		sql_revert(&role);
	}
	return mended;
}

void
links_create(const followed *follow)
{
	const char *sensor = follow->names[COLUMN_SENSOR];
	sql_role role;

	sql_become(&role, BOOTSTRAP_SUPERUSERID);
	sql_run("CREATE CONSTRAINT TRIGGER %s AFTER UPDATE OR DELETE ON %s FROM %s FOR EACH ROW "
	        "EXECUTE FUNCTION %s.op_follow_trigger(%s, %s, %s, %s, %s)",
	        quote_identifier(follow->trigger), sql_relation(follow->log),
	        sql_relation(follow->source), sql_own_schema(),
	        quote_literal_cstr(sensor != NULL ? sensor : ""),
	        quote_literal_cstr(follow->names[COLUMN_TIME]),
	        quote_literal_cstr(follow->names[COLUMN_VALUE]), quote_literal_cstr(follow->zone),
	        quote_literal_cstr(follow->unit));
	sql_revert(&role);
	links_mend(follow, true);
}

void
links_drop(const followed *follow)
{
	const char *name;

	if (firing_of(follow->source, follow, &name) != '\0')
		sql_run("DROP TRIGGER %s ON %s", quote_identifier(name), sql_relation(follow->source));
}

bool
links_drop_old(Oid source)
{
	Relation table = table_open(source, NoLock);
	TriggerDesc *triggers = CopyTriggerDesc(table->trigdesc);
	bool found = false;

	table_close(table, NoLock);
	for (int i = 0; triggers != NULL && i < triggers->numtriggers; i++)
	{
		const Trigger *trigger = &triggers->triggers[i];
		sql_role role;

		if (TRIGGER_FOR_ROW(trigger->tgtype) || !trigger_is_own(trigger))
			continue;
		sql_become(&role, BOOTSTRAP_SUPERUSERID);
		sql_run("DROP TRIGGER %s ON %s", quote_identifier(trigger->tgname), sql_relation(source));
		sql_revert(&role);
		found = true;
	}
	return found;
}
