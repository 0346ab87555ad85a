/* Checks the form of a private table. */
#include "postgres.h"

#include "access/relation.h"
#include "access/tableam.h"
#include "access/xlog.h"
#include "utils/rel.h"

#include "tables/source/source.h"
#include "tables/stored/private_table.h"

static bool
has_form(Relation table, const Oid *types, int count)
{
	if (table->rd_rel->relkind != RELKIND_RELATION ||
	    table->rd_tableam != GetHeapamTableAmRoutine() || RELATION_IS_OTHER_TEMP(table) ||
	    (!RelationIsPermanent(table) && RecoveryInProgress()) ||
	    RelationGetNumberOfAttributes(table) != count)
		return false;
	for (int i = 0; i < count; i++)
	{
		Oid type = TupleDescAttr(RelationGetDescr(table), i)->atttypid;

		if (OidIsValid(types[i]) ? type != types[i] : !source_type_is_series(type))
			return false;
	}
	return true;
}

Relation
private_table_open(Oid id, const Oid *types, int count, LOCKMODE mode)
{
	Relation table = OidIsValid(id) ? try_relation_open(id, mode) : NULL;

	if (table == NULL || has_form(table, types, count))
		return table;
	relation_close(table, mode);
	return NULL;
}

void
private_table_fail(Relation table, const char *reason)
{
	ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED),
	                errmsg("table \"%s\" is damaged: %s", RelationGetRelationName(table), reason),
	                errhint("Call op_unfollow on its source, and follow that again.")));
}
