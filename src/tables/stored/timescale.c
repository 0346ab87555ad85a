/* Reads TimescaleDB's catalog directly, since this is done for each chunk in each query. */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "tables/source/sql.h"
#include "tables/stored/timescale.h"

bool
timescale_find_compressed(Oid chunk, Oid *compressed)
{
	Oid schema = get_namespace_oid("_timescaledb_catalog", true), list_id, index;
	AttrNumber column;
	bool is_null = true;
	Snapshot snapshot;
	ScanKeyData key;
	SysScanDesc scan;
	Relation list;
	HeapTuple row;

	*compressed = InvalidOid;
	if (!OidIsValid(schema) || !OidIsValid(get_extension_oid("timescaledb", true)))
		return true;
	list_id = get_relname_relid("compression_settings", schema);
	index = get_relname_relid("compression_settings_pkey", schema);
	column = get_attnum(list_id, "compress_relid");
	if (get_atttype(list_id, column) != REGCLASSOID || get_attnum(list_id, "relid") != 1)
		return false;

	/* As with the leaves themselves, it is the present state that counts. */
	list = table_open(list_id, AccessShareLock);
	snapshot = RegisterSnapshot(GetCatalogSnapshot(list_id));
	ScanKeyInit(&key, 1, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(chunk));
	scan = systable_beginscan(list, index, OidIsValid(index), snapshot, 1, &key);
	row = systable_getnext(scan);
	if (row != NULL)
		*compressed = DatumGetObjectId(heap_getattr(row, column, RelationGetDescr(list), &is_null));
	systable_endscan(scan);
	UnregisterSnapshot(snapshot);
	table_close(list, AccessShareLock);
	return true;
}

void
timescale_show_all_rows(void)
{
	static const char *const settings[][2] = {{"timescaledb.restoring", "off"},
	                                          {"timescaledb.enable_columnarscan", "on"}};

	for (size_t i = 0; i < lengthof(settings); i++)
		if (GetConfigOption(settings[i][0], true, false) != NULL)
			sql_set(settings[i][0], settings[i][1]);
}
