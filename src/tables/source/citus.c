/* Knows Citus by names alone. Only an extension can have put a table in pg_catalog. */
#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_type.h"
#include "nodes/extensible.h"
#include "parser/parse_func.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "tables/source/citus.h"
#include "tables/source/sql.h"

bool
citus_has_table(Oid table)
{
	Oid list_id = get_relname_relid("pg_dist_partition", PG_CATALOG_NAMESPACE), index;
	ScanKeyData key;
	SysScanDesc scan;
	Relation list;
	bool found;

	if (!OidIsValid(list_id))
		return false;
	index = get_relname_relid("pg_dist_partition_logical_relid_index", PG_CATALOG_NAMESPACE);
	list = table_open(list_id, AccessShareLock);
	ScanKeyInit(&key, get_attnum(list_id, "logicalrelid"), BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(table));
	scan = systable_beginscan(list, index, OidIsValid(index), NULL, 1, &key);
	found = systable_getnext(scan) != NULL;
	systable_endscan(scan);
	table_close(list, AccessShareLock);
	return found;
}

bool
citus_is_shard(Oid table)
{
	Oid function = LookupFuncName(
		list_make2(makeString("pg_catalog"), makeString("relation_is_a_known_shard")), 1,
		&(Oid){REGCLASSOID}, true);

	return OidIsValid(function) &&
	       DatumGetBool(OidFunctionCall1(function, ObjectIdGetDatum(table)));
}

bool
citus_is_scan(const Plan *plan)
{
	return IsA(plan, CustomScan) &&
	       strncmp(((const CustomScan *) plan)->methods->CustomName, "Citus", strlen("Citus")) == 0;
}

void
citus_set_styles(void)
{
	sql_set("datestyle", "ISO");
	sql_set("intervalstyle", "postgres");
	sql_set("extra_float_digits", "3");
	sql_set("standard_conforming_strings", "on");
}
