/* The locks and privilege checks behind op_search and the op_index functions. */
#include "postgres.h"

#include "access/attmap.h"
#include "access/genam.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/partition.h"
#include "catalog/pg_namespace.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"

#include "index/am.h"
#include "index/calls/named_index.h"
#include "index/calls/scanned_tables.h"

#define HINT_QUERY "Query the table with @> and op_match instead."

static void __attribute__((noreturn)) refuse_object(Oid id)
{
	const char *name = get_rel_name(id);

	ereport(
		ERROR,
		(errcode(name != NULL ? ERRCODE_WRONG_OBJECT_TYPE : ERRCODE_UNDEFINED_OBJECT),
	     name != NULL ? errmsg("\"%s\" is not an opst index", name)
	                  : errmsg("index with OID %u does not exist", id),
	     name != NULL
	         ? errhint("Name an index made with CREATE INDEX ... USING opst.")
	         : errhint(
				   "REINDEX CONCURRENTLY changes an index's OID. In a view, write 'name'::text.")));
}

/* An expression or a predicate gives away something of every column in it. */
static bool
may_read_columns(Relation table, Relation index, bool gives_rows)
{
	Oid table_id = RelationGetRelid(table);
	Bitmapset *columns = NULL;
	int member = -1;

	pull_varattnos((Node *) RelationGetIndexExpressions(index), 1, &columns);
	pull_varattnos((Node *) RelationGetIndexPredicate(index), 1, &columns);
	if (index->rd_index->indkey.values[0] != InvalidAttrNumber)
		columns = bms_add_member(columns, index->rd_index->indkey.values[0] -
		                                      FirstLowInvalidHeapAttributeNumber);
	if (gives_rows)
		columns = bms_add_member(columns, SelfItemPointerAttributeNumber -
		                                      FirstLowInvalidHeapAttributeNumber);
	if (gives_rows && table->rd_rel->relhassubclass)
		columns =
			bms_add_member(columns, TableOidAttributeNumber - FirstLowInvalidHeapAttributeNumber);
	while ((member = bms_next_member(columns, member)) >= 0)
	{
		AttrNumber column = member + FirstLowInvalidHeapAttributeNumber;

		if ((column == InvalidAttrNumber
		         ? pg_attribute_aclcheck_all(table_id, GetUserId(), ACL_SELECT, ACLMASK_ALL)
		         : pg_attribute_aclcheck(table_id, column, GetUserId(), ACL_SELECT)) != ACLCHECK_OK)
			return false;
	}
	return columns != NULL;
}

static void
check_privileges(Relation table, Relation index, bool gives_rows)
{
	Oid table_id = RelationGetRelid(table), schema = RelationGetNamespace(table);

	if (COMPAT_SCHEMA_ACLCHECK(schema, GetUserId(), ACL_USAGE) != ACLCHECK_OK)
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("permission denied for schema %s", get_namespace_name(schema)),
		                errhint("You need USAGE on it.")));
	if (pg_class_aclcheck(table_id, GetUserId(), ACL_SELECT) != ACLCHECK_OK &&
	    !may_read_columns(table, index, gives_rows))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("permission denied for table %s", RelationGetRelationName(table)),
		                errhint("You need SELECT on it, or on every column that the index uses%s.",
		                        !gives_rows                     ? ""
		                        : table->rd_rel->relhassubclass ? ", ctid and tableoid"
		                                                        : " and ctid")));
	if (check_enable_rls(table_id, InvalidOid, true) == RLS_ENABLED)
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("cannot read index \"%s\" directly, because row security applies",
		                       RelationGetRelationName(index)),
		                errhint(HINT_QUERY)));
}

static void __attribute__((noreturn)) refuse_index(Relation index, const char *why)
{
	ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
	                errmsg("cannot read index \"%s\"", RelationGetRelationName(index)),
	                errdetail("%s", why), errhint(HINT_QUERY)));
}

/* What following stores is never populated, and its owner may still look after the index. */
static void
check_usable(Relation table, Relation index, index_use use)
{
	if (RELATION_IS_OTHER_TEMP(index))
		refuse_index(index, "It is a temporary index of another session.");
	if (!RelationIsPermanent(index) && RecoveryInProgress())
		refuse_index(index, "It is unlogged, and the server is in recovery.");
	if (!index->rd_index->indisvalid)
		refuse_index(index, "It is not valid.");
	if (!RelationIsScannable(table) &&
	    (use == INDEX_READ_ROWS || !has_privs_of_role(GetUserId(), table->rd_rel->relowner)))
		refuse_index(index, "Its materialized view has not been populated.");
}

static bool
is_like(Relation child, Relation candidate, Relation table, Relation index)
{
	return am_is_opst(candidate) && candidate->rd_index->indisvalid &&
	       CompareIndexInfo(BuildIndexInfo(candidate), BuildIndexInfo(index),
	                        candidate->rd_indcollation, index->rd_indcollation,
	                        candidate->rd_opfamily, index->rd_opfamily,
	                        COMPAT_MAP_COLUMNS(RelationGetDescr(child), RelationGetDescr(table)));
}

/* Any like index gives the same rows. The index's own partition is best, then one of its stride. */
static Relation
open_like_index(Relation child, Relation table, Relation index)
{
	Oid best = InvalidOid;
	int best_fit = 0;
	ListCell *cell;

	foreach (cell, RelationGetIndexList(child))
	{
		Relation candidate = index_open(lfirst_oid(cell), AccessShareLock);
		int fit = 0;

		if (candidate->rd_rel->relispartition &&
		    list_member_oid(get_partition_ancestors(lfirst_oid(cell)), RelationGetRelid(index)))
			fit = 3;
		else if (is_like(child, candidate, table, index))
			fit = 1 + (options_stride(candidate) == options_stride(index));
		index_close(candidate, NoLock);
		if (fit > best_fit)
		{
			best = lfirst_oid(cell);
			best_fit = fit;
		}
	}
	if (!OidIsValid(best))
		refuse_index(index,
		             psprintf("Table \"%s\" holds rows of \"%s\", but has no such index.",
		                      RelationGetRelationName(child), RelationGetRelationName(table)));
	return index_open(best, NoLock);
}

/* As in a query, the privileges on the table named cover its partitions and children. */
void
named_index_visit(Oid index_id, index_use use,
                  void (*visit)(Relation table, Relation index, void *arg), void *arg)
{
	Oid table_id = IndexGetRelation(index_id, true);
	Relation table, index;
	List *tables;
	ListCell *cell;

	/* The table is locked before the index, as everywhere, and either may go while we wait. */
	table = OidIsValid(table_id) ? try_table_open(table_id, AccessShareLock) : NULL;
	if (table == NULL)
		refuse_object(index_id);
	index = index_open(index_id, AccessShareLock);
	if (index->rd_index->indrelid != table_id || !am_is_opst(index))
		refuse_object(index_id);
	if (use != INDEX_CHANGE)
		check_privileges(table, index, use == INDEX_READ_ROWS);
	else if (!has_privs_of_role(GetUserId(), table->rd_rel->relowner))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("must be owner of index %s", RelationGetRelationName(index)),
		                errhint("Have its owner make the call, or leave the work to autovacuum.")));
	check_usable(table, index, use);
	if (!scanned_tables(table, &tables))
		refuse_index(
			index,
			"Some rows of its table are on another server, or in another extension's storage.");

	foreach (cell, tables)
	{
		Relation child = table_open(lfirst_oid(cell), AccessShareLock);
		Relation part =
			child == table ? index_open(index_id, NoLock) : open_like_index(child, table, index);

		check_usable(child, part, use);
		visit(child, part, arg);
		index_close(part, NoLock);
		table_close(child, NoLock);
	}
	index_close(index, NoLock);
	table_close(table, NoLock);
}
