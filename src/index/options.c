/* The index's one storage parameter, stride. */
#include "postgres.h"

#include "access/genam.h"
#include "access/reloptions.h"
#include "access/table.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_class.h"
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

void
options_check(Relation index, const bytea *options)
{
	if (given_stride(options) != 0 && am_relation(index) != MATCH_ORDER)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("operator class opseries_cartesian_ops does not take a stride"),
		                errhint("Leave the stride out; a position heap needs every position.")));
}

/* The change is not yet visible to the caches, so the new row is read directly. */
static void
check_altered_index(Relation index)
{
	Relation classes = table_open(RelationRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, Anum_pg_class_oid, BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(RelationGetRelid(index)));
	scan = systable_beginscan(classes, ClassOidIndexId, true, SnapshotSelf, 1, &key);
	row = systable_getnext(scan);
	if (HeapTupleIsValid(row))
		options_check(index, extractRelOptions(row, RelationGetDescr(classes), options_parse));
	systable_endscan(scan);
	table_close(classes, AccessShareLock);
}

/* amoptions is not told which index it is for, so ALTER INDEX ... SET is checked afterwards. */
static void
after_object_access(ObjectAccessType access, Oid catalog, Oid object, int column, void *arg)
{
	Relation index;

	if (next_object_access_hook != NULL)
		next_object_access_hook(access, catalog, object, column, arg);
	if (access != OAT_POST_ALTER || catalog != RelationRelationId ||
	    get_rel_relkind(object) != RELKIND_INDEX)
		return;
	index = RelationIdGetRelation(object);
	if (index == NULL)
		return;
	if (am_is_opst(index))
		check_altered_index(index);
	RelationClose(index);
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
