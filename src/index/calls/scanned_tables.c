/* Plans a query on the table and reads the plan, so that no extension need be known by name. */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/plannodes.h"
#include "parser/parsetree.h"
#include "tcop/tcopprot.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "index/calls/scanned_tables.h"

static bool
add_scans(const PlannedStmt *statement, const Plan *plan, List **tables)
{
	ListCell *cell;

	check_stack_depth();
	switch (nodeTag(plan))
	{
		case T_SeqScan:
		case T_IndexScan:
		case T_IndexOnlyScan:
		case T_BitmapHeapScan:
			*tables = lappend_oid(*tables,
			                      rt_fetch(((Scan *) plan)->scanrelid, statement->rtable)->relid);
			return true;
		case T_Result:
			return plan->lefttree == NULL || add_scans(statement, plan->lefttree, tables);
		case T_Append:
			foreach (cell, ((Append *) plan)->appendplans)
				if (!add_scans(statement, lfirst(cell), tables))
					return false;
			return true;
		default:
			return false;
	}
}

bool
scanned_tables(Relation table, List **tables)
{
	char *sql = psprintf("SELECT FROM %s",
	                     quote_qualified_identifier(get_namespace_name(RelationGetNamespace(table)),
	                                                RelationGetRelationName(table)));
	List *queries =
		pg_analyze_and_rewrite_fixedparams(linitial(pg_parse_query(sql)), sql, NULL, 0, NULL);
	PlannedStmt *statement = pg_plan_query(linitial(queries), sql, 0, NULL);

	*tables = NIL;
	return add_scans(statement, statement->planTree, tables);
}
