/* Keeps _matches out of publications where that loses nothing, and says what to do. */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_publication.h"
#include "storage/bufmgr.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "tables/source/sql.h"
#include "tables/upkeep/patterns.h"
#include "tables/upkeep/publications.h"

static List *
all_taking(Oid schema)
{
	return list_concat(GetAllTablesPublications(), GetSchemaPublications(schema));
}

const char *
publications_taking(Oid schema)
{
	List *publications = all_taking(schema);

	return publications != NIL ? get_publication_name(linitial_oid(publications), false) : NULL;
}

void
publications_warn_unlogged(Oid matches, const char *publication)
{
	const char *name = sql_relation(matches);

	ereport(
		WARNING,
		(errmsg("%s is unlogged, so that publication \"%s\" leaves it out", name, publication),
	     errdetail("A standby cannot read it. A crash empties it, and a refresh then finds its "
	               "matches anew."),
	     errhint("To change that, create it on each subscriber, and run ALTER TABLE %s SET LOGGED.",
	             name)));
}

static bool
is_unused(const followed *follow, Oid id)
{
	Relation matches = table_open(id, AccessShareLock);
	bool is_empty = RelationGetNumberOfBlocks(matches) == 0;

	table_close(matches, AccessShareLock);
	return is_empty && patterns_known(follow) == NIL;
}

static void
set_unlogged(void *arg)
{
	sql_role role;

	sql_become_owner(&role, *(Oid *) arg);
	sql_set("lock_timeout", "1s");
	sql_define("ALTER TABLE %s SET UNLOGGED", sql_relation(*(Oid *) arg));
	sql_revert(&role);
}

/* A table with no state is being restored, and must come back as it was. */
void
publications_check(const followed *follow, const char *publication)
{
	Oid matches = followed_part(follow, PART_MATCHES);

	if (!OidIsValid(matches) || get_rel_persistence(matches) != RELPERSISTENCE_PERMANENT ||
	    !list_member_oid(all_taking(get_rel_namespace(matches)),
	                     get_publication_oid(publication, true)))
		return;
	if (follow->state.found && list_length(all_taking(get_rel_namespace(matches))) == 1 &&
	    is_unused(follow, matches) && sql_attempt(set_unlogged, &matches, NULL))
		publications_warn_unlogged(matches, publication);
	else
		ereport(
			WARNING,
			(errmsg("publication \"%s\" takes in %s", publication, sql_relation(matches)),
		     errdetail("A subscriber that lacks that table cannot subscribe, or stops."),
		     errhint("Call op_follow on each subscriber too, or run ALTER TABLE %s SET UNLOGGED "
		             "to leave it out.",
		             sql_relation(matches))));
}
