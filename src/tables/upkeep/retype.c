/*
 * Gives a shown part the sensor's new type. A table is altered, and a view is dropped and made
 * again.
 */
#include "postgres.h"

#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "tables/source/sql.h"
#include "tables/stored/catalog.h"
#include "tables/upkeep/definitions.h"
#include "tables/upkeep/guards.h"
#include "tables/upkeep/retype.h"
#include "tables/upkeep/triggers.h"

typedef struct retyping
{
	const followed *follow;
	const source_table *source;
	follow_part part;
	Oid id;
	bool keeps_rows;
} retyping;

/* It acts as the table's owner, since a cast can run a user's code. */
static void
alter_table(void *arg)
{
	const retyping *job = arg;
	const sensor_kind *kind = &job->source->sensors;
	const char *conversion = "NULL";
	Oid function;
	sql_role role;

	if (job->keeps_rows)
		conversion = find_coercion_pathway(kind->type, get_atttype(job->id, 1), COERCION_ASSIGNMENT,
		                                   &function) != COERCION_PATH_NONE
		                 ? "sensor"
		                 : psprintf("sensor::pg_catalog.text::%s", sql_type(kind->type));
	sql_become_owner(&role, job->id);
	if (!job->keeps_rows)
		sql_run("DELETE FROM %s", sql_relation(job->id));
	sql_define("ALTER TABLE %s ALTER sensor TYPE %s USING %s", sql_relation(job->id),
	           definitions_key_type(kind), conversion);
	sql_revert(&role);
}

static void
remake_view(void *arg)
{
	retyping *job = arg;
	const char *name = get_rel_name(job->id), *qualified = sql_relation(job->id);
	Oid schema = get_rel_namespace(job->id);
	List *grants = guards_save(job->id);
	ListCell *cell;
	sql_role role;

	catalog_drop(RelationRelationId, job->id);
	sql_become_superuser(&role);
	definitions_create(job->follow, job->source, job->part, qualified, false);
	job->id = get_relname_relid(name, schema);
	guards_strip(job->id, true);
	foreach (cell, grants)
		sql_define("%s", (char *) lfirst(cell));
	sql_revert(&role);
	triggers_write_mark(job->follow, job->id, job->part, NIL);
}

Oid
retype_part(const followed *follow, const source_table *source, follow_part part)
{
	retyping job = {follow, source, part, followed_part(follow, part), true};
	const char *failure;

	if (!OidIsValid(job.id) || !source_has_sensor(source) || get_attnum(job.id, "sensor") != 1 ||
	    definitions_have_key_type(job.id, &source->sensors))
		return InvalidOid;
	failure = psprintf("%s keeps the sensor's old type", sql_relation(job.id));
	if (get_rel_relkind(job.id) == RELKIND_VIEW)
		return sql_attempt(remake_view, &job, failure) ? job.id : InvalidOid;

	/* Rows whose sensors cannot be converted are found again. */
	if (!sql_attempt(alter_table, &job, NULL))
	{
		job.keeps_rows = false;
		sql_attempt(alter_table, &job, failure);
	}
	return InvalidOid;
}
