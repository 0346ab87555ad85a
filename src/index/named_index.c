/* The locks and privilege checks behind op_search, op_index_info and op_index_check. */
#include "postgres.h"

#include "access/genam.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"

#include "index/am.h"
#include "index/named_index.h"

static void __attribute__((noreturn)) refuse_object(Oid id)
{
	const char *name = get_rel_name(id);

	ereport(ERROR, (errcode(name != NULL ? ERRCODE_WRONG_OBJECT_TYPE : ERRCODE_UNDEFINED_OBJECT),
	                name != NULL ? errmsg("\"%s\" is not an opst index", name)
	                             : errmsg("index with OID %u does not exist", id),
	                errhint("Name an index made with CREATE INDEX ... USING opst.")));
}

/* An expression or a predicate gives away something of every column in it. */
static bool
may_read_columns(Relation index, Oid table_id)
{
	Bitmapset *columns = NULL;
	int member = -1;

	pull_varattnos((Node *) RelationGetIndexExpressions(index), 1, &columns);
	pull_varattnos((Node *) RelationGetIndexPredicate(index), 1, &columns);
	if (index->rd_index->indkey.values[0] != InvalidAttrNumber)
		columns = bms_add_member(columns, index->rd_index->indkey.values[0] -
		                                      FirstLowInvalidHeapAttributeNumber);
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
check_privileges(Relation table, Relation index)
{
	Oid table_id = RelationGetRelid(table);

	if (pg_class_aclcheck(table_id, GetUserId(), ACL_SELECT) != ACLCHECK_OK &&
	    !may_read_columns(index, table_id))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("permission denied for table %s", RelationGetRelationName(table)),
		                errhint("You need SELECT on it, or on every column that the index uses.")));
	if (check_enable_rls(table_id, InvalidOid, true) == RLS_ENABLED)
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		                errmsg("cannot read index \"%s\" directly, because row security applies",
		                       RelationGetRelationName(index)),
		                errhint("Query the table with @> and op_match instead.")));
}

static void
check_usable(Relation index)
{
	const char *why = NULL;

	if (RELATION_IS_OTHER_TEMP(index))
		why = "It is a temporary index of another session.";
	else if (!RelationIsPermanent(index) && RecoveryInProgress())
		why = "It is unlogged, and the server is in recovery.";
	else if (!index->rd_index->indisvalid)
		why = "It is not valid.";
	if (why != NULL)
		ereport(ERROR,
		        (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		         errmsg("cannot read index \"%s\"", RelationGetRelationName(index)),
		         errdetail("%s", why), errhint("Query the table with @> and op_match instead.")));
}

/* As in a query, the privileges on the table named cover its partitions. */
static void
visit_tree(Oid index_id, bool named, void (*visit)(Relation table, Relation index, void *arg),
           void *arg)
{
	Oid table_id = IndexGetRelation(index_id, true);
	Relation table, index;
	ListCell *cell;

	check_stack_depth();

	/* The table is locked before the index, as everywhere, and either may go while we wait. */
	table = OidIsValid(table_id) ? try_table_open(table_id, AccessShareLock) : NULL;
	if (table == NULL && !named)
		return;
	if (table == NULL)
		refuse_object(index_id);
	index = index_open(index_id, AccessShareLock);
	if (index->rd_index->indrelid != table_id || !am_is_opst(index))
		refuse_object(index_id);
	if (named)
		check_privileges(table, index);
	check_usable(index);

	if (index->rd_rel->relkind == RELKIND_INDEX)
		visit(table, index, arg);
	else
	{
		/* This leaves out a partition that is being detached, as a query would. */
		List *partitions = find_inheritance_children(table_id, AccessShareLock);

		foreach (cell, find_inheritance_children(index_id, NoLock))
			if (list_member_oid(partitions, IndexGetRelation(lfirst_oid(cell), true)))
				visit_tree(lfirst_oid(cell), false, visit, arg);
	}
	index_close(index, NoLock);
	table_close(table, NoLock);
}

void
named_index_visit(Oid index_id, void (*visit)(Relation table, Relation index, void *arg), void *arg)
{
	visit_tree(index_id, true, visit, arg);
}
