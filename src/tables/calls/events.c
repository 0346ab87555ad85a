/*
 * The event triggers. They carry a change of a followed table over to its parts within the same
 * command: a new owner or type, row security, a grant. A refresh does the same where they did not
 * fire. They never fail a command, and create nothing that a dump being restored would create too.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "commands/event_trigger.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "server/scope.h"
#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/upkeep/guards.h"
#include "tables/upkeep/publications.h"
#include "tables/upkeep/storage.h"
#include "tables/upkeep/triggers.h"

typedef struct event_job event_job;
struct event_job
{
	void (*work)(const event_job *job);
	const Node *command;
	Oid table; /* the one that the command names */
	followed *follow;
};

static void
run_job(void *arg)
{
	const event_job *job = arg;

	job->work(job);
}

static void
for_columns_of(List *sources, event_job job)
{
	ListCell *source, *cell;

	foreach (source, sources)
		foreach (cell, followed_list(lfirst_oid(source), NULL))
		{
			job.follow = lfirst(cell);
			sql_attempt(run_job, &job,
			            psprintf("what op_follow made as \"%s\" is not yet in step with its table",
			                     job.follow->base));
		}
}

static Oid
table_named(const RangeVar *name)
{
	return name != NULL ? RangeVarGetRelid(name, NoLock, true) : InvalidOid;
}

static List *
with_descendants(Oid table)
{
	return OidIsValid(table) ? find_all_inheritors(table, NoLock, NULL) : NIL;
}

/* Only a restore leaves a followed column with no state. */
static bool
has_state(followed *follow)
{
	follow_state_read(&follow->state, followed_part(follow, PART_STATE), SnapshotSelf);
	return follow->state.found;
}

static void
match_owner(const event_job *job)
{
	storage_match_owner(job->follow);
}

static void
match_types(const event_job *job)
{
	source_table source;

	LockRelationOid(job->follow->source, AccessShareLock);
	if (followed_describe(job->follow, &source))
		storage_match_types(job->follow, &source);
}

static void
match_row_security(const event_job *job)
{
	guards_match_row_security(job->follow);
}

static void
note_new_name(const event_job *job)
{
	const RenameStmt *rename = (const RenameStmt *) job->command;
	followed *follow = job->follow;

	followed_note_rename(follow, rename->subname, rename->newname);
	triggers_write_settings(follow);
	match_types(job);

	/* The followed name may now be another column's, which other roles may read. */
	guards_recall(follow);
}

/*
 * Adds or enables the row triggers of the command's tables. It does so only under a lock that keeps
 * writers out, which the command mostly has, so that the next refresh can trust them at once.
 */
static void
watch_tables(const event_job *job, bool may_create)
{
	ListCell *cell;

	foreach (cell, with_descendants(job->table))
		if ((get_rel_persistence(lfirst_oid(cell)) != RELPERSISTENCE_TEMP || !may_create) &&
		    ConditionalLockRelationOid(lfirst_oid(cell), ShareRowExclusiveLock))
			triggers_watch(job->follow, lfirst_oid(cell), may_create);
}

static void
watch_enabled(const event_job *job)
{
	watch_tables(job, false);
}

static void
watch_child(const event_job *job)
{
	watch_tables(job, true);
}

/*
 * Enables the trigger on _matches again. It skips rows that are there already, which a restore with
 * --disable-triggers would otherwise fail on.
 */
static void
enable_mark(const event_job *job)
{
	triggers_enable_mark(job->follow, job->table);
}

static void
after_alter_table(const AlterTableStmt *command)
{
	Oid table = table_named(command->relation);
	ListCell *cell;

	foreach (cell, OidIsValid(table) ? command->cmds : NIL)
	{
		AlterTableType type = lfirst_node(AlterTableCmd, cell)->subtype;

		if (type == AT_DisableTrigAll || type == AT_DisableTrigUser || type == AT_EnableTrigAll ||
		    type == AT_EnableTrigUser)
			for_columns_of(list_make1_oid(parts_source_of(table, NULL)),
			               (event_job){.work = enable_mark, .table = table});
		if (type == AT_ChangeOwner)
			for_columns_of(list_make1_oid(table), (event_job){.work = match_owner});
		else if (type == AT_AlterColumnType)
			for_columns_of(with_descendants(table), (event_job){.work = match_types});
		else if (type == AT_EnableRowSecurity || type == AT_DisableRowSecurity ||
		         type == AT_ForceRowSecurity || type == AT_NoForceRowSecurity)
			for_columns_of(list_make1_oid(table), (event_job){.work = match_row_security});
		else if (type == AT_EnableTrig || type == AT_EnableTrigAll || type == AT_EnableTrigUser)
			for_columns_of(catalog_ancestry(table),
			               (event_job){.work = watch_enabled, .table = table});
		else if (type == AT_AddInherit)
			for_columns_of(list_delete_first(catalog_ancestry(table)),
			               (event_job){.work = watch_child, .table = table});
	}
}

static void
adopt_all(const event_job *job)
{
	storage_adopt(job->follow, 0);
}

static void
adopt_shown(const event_job *job)
{
	storage_adopt(job->follow, FIRST_SHOWN_PART);
}

/*
 * Ties restored parts to their table, whichever of the two gets its trigger last. A part is named
 * as its table is, with a suffix.
 */
static void
after_create_trigger(const CreateTrigStmt *command)
{
	Oid table = table_named(command->relation);
	const char *name = command->relation->relname, *suffix = strrchr(name, '_');

	if (strcmp(strVal(llast(command->funcname)), "op_follow_trigger") != 0 ||
	    list_length(command->args) != 2 || strcmp(strVal(linitial(command->args)), JOB_ROWS) == 0)
		return;
	if (strcmp(strVal(linitial(command->args)), JOB_SETTINGS) == 0)
		for_columns_of(list_make1_oid(table), (event_job){.work = adopt_all});
	else if (suffix != NULL)
		for_columns_of(list_make1_oid(get_relname_relid(pnstrdup(name, suffix - name),
		                                                get_rel_namespace(table))),
		               (event_job){.work = adopt_shown});
}

static List *
grantees_of(const GrantStmt *command)
{
	List *roles = NIL;
	ListCell *cell;

	foreach (cell, command->grantees)
		roles = lappend_oid(roles, lfirst_node(RoleSpec, cell)->roletype == ROLESPEC_PUBLIC
		                               ? ACL_ID_PUBLIC
		                               : get_rolespec_oid(lfirst(cell), false));
	return roles;
}

static bool
grants_select(const GrantStmt *command, bool on_columns)
{
	ListCell *cell;

	foreach (cell, command->privileges)
	{
		const AccessPriv *privilege = lfirst(cell);

		if ((privilege->priv_name == NULL || strcmp(privilege->priv_name, "select") == 0) &&
		    (on_columns || privilege->cols == NIL))
			return true;
	}
	return command->privileges == NIL;
}

static bool
names_schema_of(const GrantStmt *command, Oid relation)
{
	return list_member(command->objects,
	                   makeString(get_namespace_name(get_rel_namespace(relation))));
}

/*
 * Before GRANT ... ON ALL TABLES IN SCHEMA, marks the grant on each part as lent (see guards.h).
 * Only a grant that names a part may show more than the source does.
 */
static void
lend_before_blanket(const event_job *job)
{
	const GrantStmt *command = (const GrantStmt *) job->command;

	for (follow_part part = FIRST_SHOWN_PART; part < FOLLOW_PARTS; part++)
	{
		Oid id = followed_part(job->follow, part);

		if (OidIsValid(id) && names_schema_of(command, id) &&
		    has_privs_of_role(GetUserId(), sql_owner(id)))
			guards_lend(id, grantees_of(command));
	}
}

static void
match_grants(const event_job *job)
{
	const GrantStmt *command = (const GrantStmt *) job->command;
	List *named = grantees_of(command);

	if (!command->is_grant)
		guards_recall(job->follow);
	for (follow_part part = FIRST_SHOWN_PART; command->is_grant && part < FOLLOW_PARTS; part++)
		if (OidIsValid(followed_part(job->follow, part)) && has_state(job->follow))
			guards_lend(followed_part(job->follow, part),
			            list_difference_oid(
							named, list_difference_oid(named, guards_readers(job->follow))));
}

static void
make_grants_own(const event_job *job)
{
	if (has_privs_of_role(GetUserId(), sql_owner(job->table)))
		guards_unmark(job->table, grantees_of((const GrantStmt *) job->command));
}

static void
after_grant(const GrantStmt *command)
{
	event_job job = {.work = match_grants, .command = (const Node *) command};
	ListCell *cell;

	if (command->targtype == ACL_TARGET_ALL_IN_SCHEMA)
	{
		for_columns_of(followed_sources(), job);
		return;
	}
	foreach (cell, command->objects)
	{
		Oid table = table_named(lfirst(cell));

		for_columns_of(list_make1_oid(table), job);
		if (command->is_grant && grants_select(command, false))
			for_columns_of(
				list_make1_oid(parts_source_of(table, NULL)),
				(event_job){.work = make_grants_own, .command = job.command, .table = table});
	}
}

static void
check_publication(const event_job *job)
{
	has_state(job->follow);
	publications_check(job->follow, IsA(job->command, CreatePublicationStmt)
	                                    ? ((const CreatePublicationStmt *) job->command)->pubname
	                                    : ((const AlterPublicationStmt *) job->command)->pubname);
}

static void
after_command(const Node *command)
{
	if (IsA(command, AlterTableStmt))
		after_alter_table((const AlterTableStmt *) command);
	else if (IsA(command, RenameStmt) &&
	         ((const RenameStmt *) command)->renameType == OBJECT_COLUMN)
		for_columns_of(with_descendants(table_named(((const RenameStmt *) command)->relation)),
		               (event_job){.work = note_new_name, .command = command});
	else if (IsA(command, CreateStmt) && ((const CreateStmt *) command)->inhRelations != NIL &&
	         ((const CreateStmt *) command)->partbound == NULL)
	{
		Oid table = table_named(((const CreateStmt *) command)->relation);

		for_columns_of(list_delete_first(catalog_ancestry(table)),
		               (event_job){.work = watch_child, .table = table});
	}
	else if (IsA(command, CreateTrigStmt))
		after_create_trigger((const CreateTrigStmt *) command);
	else if (IsA(command, CreatePublicationStmt) ||
	         (IsA(command, AlterPublicationStmt) &&
	          ((const AlterPublicationStmt *) command)->pubobjects != NIL))
		for_columns_of(followed_sources(),
		               (event_job){.work = check_publication, .command = command});
}

static void
at_event(const EventTriggerData *event)
{
	bool is_start = strcmp(event->event, "ddl_command_start") == 0;
	const GrantStmt *grant =
		IsA(event->parsetree, GrantStmt) ? (GrantStmt *) event->parsetree : NULL;

	if (grant == NULL && !is_start)
		after_command(event->parsetree);
	if (grant == NULL || grant->objtype != OBJECT_TABLE || !grants_select(grant, true))
		return;
	if (!is_start)
		after_grant(grant);
	else if (grant->is_grant && grant->targtype == ACL_TARGET_ALL_IN_SCHEMA &&
	         grants_select(grant, false))
		for_columns_of(followed_sources(),
		               (event_job){.work = lend_before_blanket, .command = event->parsetree});
}

SCOPED_FUNCTION(opst_follow_event, RETURNS_VALUE)
{
	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		ereport(ERROR, (errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
		                errmsg("opst_follow_event is only for the event triggers of opst"),
		                errhint("Call op_refresh on the table.")));
	if (IsBinaryUpgrade)
		PG_RETURN_VOID();

	/* The user's own event triggers are to see their command alone. */
	EventTriggerInhibitCommandCollection();
	PushActiveSnapshot(GetTransactionSnapshot());
	at_event((const EventTriggerData *) fcinfo->context);
	PopActiveSnapshot();
	EventTriggerUndoInhibitCommandCollection();
	PG_RETURN_VOID();
}
