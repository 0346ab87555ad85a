/*
 * Tells which relations are parts of a followed column, by their marks and their dependency on the
 * source.
 */
#include "postgres.h"

#include "catalog/dependency.h"
#include "catalog/pg_depend.h"
#include "common/hashfn.h"
#include "utils/lsyscache.h"

#include "tables/stored/catalog.h"
#include "tables/stored/parts.h"

const char *const parts_names[] = {"op_log", "op_data", "op_info", "matches", "days", "changes"};

const char *
parts_mark_column(follow_part part, const char *key)
{
	return psprintf("%s_%.16s", parts_names[part], key);
}

own_trigger *
parts_mark_trigger(Oid relation, follow_part part, const char *key)
{
	return own_trigger_with(own_triggers(relation), parts_names[part], "key", key);
}

bool
parts_is_marked(Oid relation, follow_part part, const char *key)
{
	if (part < FIRST_SHOWN_PART)
		return get_attnum(relation, parts_mark_column(part, key)) > 0 &&
		       (get_rel_relkind(relation) == RELKIND_MATVIEW ||
		        get_rel_persistence(relation) == RELPERSISTENCE_TEMP);
	return get_rel_relkind(relation) != RELKIND_MATVIEW &&
	       parts_mark_trigger(relation, part, key) != NULL;
}

List *
parts_marked_anywhere(follow_part part, const char *key)
{
	List *relations = NIL;
	ListCell *cell;

	if (part >= FIRST_SHOWN_PART)
	{
		foreach (cell, own_triggers_everywhere())
			if (own_trigger_with(list_make1(lfirst(cell)), parts_names[part], "key", key) != NULL)
				relations = lappend_oid(relations, ((own_trigger *) lfirst(cell))->table);
		return relations;
	}
	foreach (cell, catalog_relations_of_kind(RELKIND_MATVIEW))
		if (parts_is_marked(lfirst_oid(cell), part, key))
			relations = lappend_oid(relations, lfirst_oid(cell));
	return relations;
}

static bool
is_tie(Form_pg_depend link)
{
	return link->classid == RelationRelationId && link->refclassid == RelationRelationId &&
	       link->refobjsubid == TIED_COLUMN && link->deptype == DEPENDENCY_AUTO &&
	       link->objsubid == 0;
}

List *
parts_tied_to(Oid source)
{
	List *relations = NIL;
	ListCell *cell;

	foreach (cell, catalog_dependents(RelationRelationId, source, TIED_COLUMN))
	{
		Form_pg_depend link = (Form_pg_depend) GETSTRUCT((HeapTuple) lfirst(cell));

		if (is_tie(link))
			relations = list_append_unique_oid(relations, link->objid);
	}
	return relations;
}

Oid
parts_source_of(Oid relation, uint64 *version)
{
	ListCell *cell;

	foreach (cell, catalog_dependencies(RelationRelationId, relation))
	{
		HeapTuple row = lfirst(cell);
		Form_pg_depend link = (Form_pg_depend) GETSTRUCT(row);

		if (!is_tie(link))
			continue;
		if (version != NULL)
			*version = catalog_row_version(row);
		return link->refobjid;
	}
	return InvalidOid;
}

uint64
parts_fingerprint(Oid relation)
{
	Form_pg_class class = catalog_class(relation);
	uint64 version = 0;

	if (class == NULL)
		return 0;
	parts_source_of(relation, &version);
	return hash_combine64(version, (uint64) relation << 32 | class->relfilenode);
}
