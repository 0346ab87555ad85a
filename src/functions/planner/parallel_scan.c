/*
 * The planner gives a scan workers by the size of the main table. That says little here: long
 * series lie in TOAST, and measuring them takes far longer than reading them. So such a scan may
 * have all the workers allowed, and the costs decide whether it uses them.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/plancat.h"
#include "utils/lsyscache.h"

#include "functions/planner/parallel_scan.h"

static get_relation_info_hook_type next_relation_info_hook;

static bool
is_least_distance(Oid function, Oid result)
{
	return function >= FirstNormalObjectId && result == FLOAT8OID &&
	       strcmp(get_func_name(function), "op_least_distance") == 0;
}

static bool
measures_distance(Node *node, void *arg)
{
	if (node == NULL || IsA(node, Query))
		return false;
	if ((IsA(node, OpExpr) && is_least_distance(((OpExpr *) node)->opfuncid, exprType(node))) ||
	    (IsA(node, FuncExpr) && is_least_distance(((FuncExpr *) node)->funcid, exprType(node))))
		return true;
	return expression_tree_walker(node, measures_distance, arg);
}

static void
allow_workers(PlannerInfo *root, Oid table_id, bool inherited, RelOptInfo *planned)
{
	if (next_relation_info_hook != NULL)
		next_relation_info_hook(root, table_id, inherited, planned);

	/* The processes share the main table by its pages, so more than that many would be idle. */
	if (planned->pages > 1 && root->glob->parallelModeOK && planned->rel_parallel_workers == -1 &&
	    (measures_distance((Node *) root->parse->targetList, NULL) ||
	     measures_distance((Node *) root->parse->jointree, NULL)))
		planned->rel_parallel_workers =
			(int) Min(planned->pages - 1, (uint32) max_parallel_workers_per_gather);
}

void
parallel_scan_install(void)
{
	next_relation_info_hook = get_relation_info_hook;
	get_relation_info_hook = allow_workers;
}
