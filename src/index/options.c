/* The index's one storage parameter, stride. */
#include "postgres.h"

#include "access/genam.h"
#include "access/reloptions.h"
#include "access/table.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_class.h"
#include "catalog/pg_index.h"
#include "commands/defrem.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "core/segment/segment.h"
#include "index/am.h"

typedef struct index_options
{
	int32 vl_len_;
	int stride; /* 0 if none was given */
} index_options;

static relopt_kind options_kind;
static object_access_hook_type next_object_access_hook;

bytea *
options_parse(Datum options, bool validate)
{
	static const relopt_parse_elt fields[] = {{.optname = "stride",
	                                           .opttype = RELOPT_TYPE_INT,
	                                           .offset = offsetof(index_options, stride)}};

	return build_reloptions(options, validate, options_kind, sizeof(index_options), fields,
	                        lengthof(fields));
}

static int
given_stride(const bytea *options)
{
	return options != NULL ? ((const index_options *) options)->stride : 0;
}

int
options_stride(Relation index)
{
	return Max(given_stride(index->rd_options), 1);
}

/* The statement's own changes are not yet visible to the caches, so the row is read directly. */
static HeapTuple
newest_row(Relation catalog, Oid catalog_index, AttrNumber key_column, Oid id)
{
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, key_column, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(id));
	scan = systable_beginscan(catalog, catalog_index, true, SnapshotSelf, 1, &key);
	row = heap_copytuple(systable_getnext(scan));
	systable_endscan(scan);
	if (row == NULL)
		elog(ERROR, "could not find the catalog row of index %u", id);
	return row;
}

static bool
has_stride(Oid index_id)
{
	Relation classes = table_open(RelationRelationId, AccessShareLock);
	HeapTuple row = newest_row(classes, ClassOidIndexId, Anum_pg_class_oid, index_id);
	int stride = given_stride(extractRelOptions(row, RelationGetDescr(classes), options_parse));

	table_close(classes, AccessShareLock);
	return stride != 0;
}

static bool
is_cartesian(Oid index_id)
{
	Relation indexes = table_open(IndexRelationId, AccessShareLock);
	HeapTuple row = newest_row(indexes, IndexRelidIndexId, Anum_pg_index_indexrelid, index_id);
	bool is_null;
	Datum classes = heap_getattr(row, Anum_pg_index_indclass, RelationGetDescr(indexes), &is_null);
	Oid class = ((oidvector *) DatumGetPointer(classes))->values[0];
	Oid type = get_opclass_input_type(class);
	Oid support =
		get_opfamily_proc(get_opclass_family(class), type, type, RELATION_SUPPORT_FUNCTION);

	table_close(indexes, AccessShareLock);
	return OidIsValid(support) &&
	       DatumGetInt32(OidFunctionCall1(support, PointerGetDatum(NULL))) == MATCH_CARTESIAN;
}

/*
 * amoptions is not told which index it is for, and a partitioned index is never built. So the
 * stride is checked after CREATE INDEX or ALTER INDEX has written the catalog.
 */
static void
after_object_access(ObjectAccessType access, Oid catalog, Oid object, int column, void *arg)
{
	Relation relation;
	Oid method;

	if (next_object_access_hook != NULL)
		next_object_access_hook(access, catalog, object, column, arg);
	if ((access != OAT_POST_CREATE && access != OAT_POST_ALTER) || catalog != RelationRelationId ||
	    column != 0 || (relation = RelationIdGetRelation(object)) == NULL)
		return;
	method = relation->rd_rel->relam;
	RelationClose(relation);
	if (OidIsValid(method) && method == get_am_oid("opst", true) && has_stride(object) &&
	    is_cartesian(object))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("operator class opseries_cartesian_ops does not take a stride"),
		                errhint("Leave the stride out; a position heap needs every position.")));
}

void
options_define(void)
{
	/* Each segment records its own stride, so a change need not lock out readers. */
	options_kind = add_reloption_kind();
	add_int_reloption(options_kind, "stride", "Keep only every so many suffixes", 0, 1,
	                  SEGMENT_MAX_STRIDE, ShareUpdateExclusiveLock);
	next_object_access_hook = object_access_hook;
	object_access_hook = after_object_access;
}
