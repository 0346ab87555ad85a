/*
 * The planner gives a scan workers by the size of the main table, which for long series is only
 * their pointers. Here TOAST counts too. Whether the workers are used is still up to the costs.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/transam.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "utils/lsyscache.h"

#include "functions/parallel_scan.h"
#include "functions/series_size.h"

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
count_toast(PlannerInfo *root, Oid table_id, bool inherited, RelOptInfo *planned)
{
	double toast_pages;

	if (next_relation_info_hook != NULL)
		next_relation_info_hook(root, table_id, inherited, planned);
	if (inherited || !root->glob->parallelModeOK || planned->rel_parallel_workers != -1 ||
	    !(measures_distance((Node *) root->parse->targetList, NULL) ||
	      measures_distance((Node *) root->parse->jointree, NULL)))
		return;
	toast_pages = series_toast_pages(table_id);

	/* The processes share the main table by its pages, so more than that many would be idle. */
	if (toast_pages > 0 && planned->pages > 1)
		planned->rel_parallel_workers =
			Min(compute_parallel_worker(planned, planned->pages + toast_pages, -1,
		                                max_parallel_workers_per_gather),
		        (int) Min(planned->pages - 1, PG_INT32_MAX));
}

void
parallel_scan_install(void)
{
	next_relation_info_hook = get_relation_info_hook;
	get_relation_info_hook = count_toast;
}
