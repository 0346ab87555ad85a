/*
 * A function scan sees no WHERE clause, so a hook puts our own scan in its place where that helps.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "funcapi.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"

#include "tables/planner/conditions.h"
#include "tables/planner/narrowed_scan.h"

#define MOST_CALLS 1000000

static set_rel_pathlist_hook_type next_pathlist_hook;

static FuncExpr *
call_of(const RangeTblEntry *entry)
{
	return (FuncExpr *) linitial_node(RangeTblFunction, entry->functions)->funcexpr;
}

/* The path's custom_private has the plan's, and then the rest of its custom_exprs. */
static Plan *
make_plan(PlannerInfo *root, RelOptInfo *result, CustomPath *path, List *outputs, List *clauses,
          List *children)
{
	FuncExpr *call = call_of(planner_rt_fetch(result->relid, root));
	TupleDesc columns = get_expr_result_tupdesc((Node *) call, false);
	CustomScan *plan = makeNode(CustomScan);

	plan->scan.plan.targetlist = outputs;
	plan->scan.plan.qual = extract_actual_clauses(clauses, false);
	plan->flags = path->flags;
	plan->methods = narrowed_scan_methods(table_call_of((Node *) call));
	plan->custom_private = list_make1(linitial(path->custom_private));
	plan->custom_exprs = lcons(call, list_copy_tail(path->custom_private, 1));
	for (int i = 0; i < columns->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(columns, i);
		Var *value = makeVar((int) result->relid, column->attnum, column->atttypid,
		                     column->atttypmod, column->attcollation, 0);

		plan->custom_scan_tlist = lappend(
			plan->custom_scan_tlist, makeTargetEntry((Expr *) value, column->attnum, NULL, false));
	}
	return &plan->scan.plan;
}

/* The count and any offset, if every row of the function goes straight to the LIMIT. */
static List *
bare_limit(PlannerInfo *root, const RelOptInfo *result)
{
	const Query *query = root->parse;
	List *limit = list_make1(query->limitCount);

	if (query->limitCount == NULL || result->reloptkind != RELOPT_BASEREL ||
	    result->baserestrictinfo != NIL || bms_membership(root->all_baserels) != BMS_SINGLETON ||
	    query->sortClause != NIL || query->groupClause != NIL || query->groupingSets != NIL ||
	    query->distinctClause != NIL || query->hasAggs || query->hasWindowFuncs ||
	    query->hasTargetSRFs || root->hasHavingQual || query->rowMarks != NIL)
		return NIL;
	if (query->limitOffset != NULL)
		limit = lappend(limit, query->limitOffset);
	return condition_is_steady((Node *) limit) ? limit : NIL;
}

/* Our scan has only the single columns to give. */
static bool
needs_whole_row(const RelOptInfo *result)
{
	Bitmapset *columns = NULL;

	pull_varattnos((Node *) result->reltarget->exprs, result->relid, &columns);
	pull_varattnos((Node *) extract_actual_clauses(result->baserestrictinfo, false), result->relid,
	               &columns);
	return bms_is_member(InvalidAttrNumber - FirstLowInvalidHeapAttributeNumber, columns);
}

static void
replace_path(PlannerInfo *root, RelOptInfo *result, FuncExpr *call)
{
	static const CustomPathMethods methods = {"opst", make_plan, NULL};
	List *limit = table_call_of((Node *) call) == CALL_FIND ? bare_limit(root, result) : NIL;
	List *clauses = NIL, *conditions = NIL, *others = NIL;
	CustomPath *path;
	double work = 1;
	ListCell *cell;

	foreach (cell, result->baserestrictinfo)
	{
		RestrictInfo *restriction = lfirst(cell);
		condition *test = condition_of(restriction->clause);

		if (test == NULL)
			others = lappend(others, restriction);
		else
		{
			clauses = lappend(clauses, restriction->clause);
			conditions = lappend(conditions, test);
		}
	}
	if ((clauses == NIL && limit == NIL) || needs_whole_row(result))
		return;
	path = makeNode(CustomPath);
	path->path = *(Path *) linitial(result->pathlist);
	if (conditions != NIL)
		path->path.rows = result->rows =
			clamp_row_est(result->tuples * table_rows_share(root, call, conditions, &work) *
		                  clauselist_selectivity(root, others, 0, JOIN_INNER, NULL));
	path->path.type = T_CustomPath;
	path->path.pathtype = T_CustomScan;
	path->path.startup_cost *= work;
	path->path.total_cost *= work;
	path->flags = CUSTOMPATH_SUPPORT_BACKWARD_SCAN | CUSTOMPATH_SUPPORT_PROJECTION;
	path->custom_private =
		list_make3(makeInteger((int) Min(1 / Max(work, 1e-9), MOST_CALLS)), clauses, limit);
	path->methods = &methods;
	result->pathlist = list_make1(path);
}

static void
offer_path(PlannerInfo *root, RelOptInfo *result, Index number, RangeTblEntry *entry)
{
	if (next_pathlist_hook != NULL)
		next_pathlist_hook(root, result, number, entry);
	if (entry->rtekind == RTE_FUNCTION && !entry->funcordinality &&
	    list_length(entry->functions) == 1 && list_length(result->pathlist) == 1 &&
	    ((Path *) linitial(result->pathlist))->pathtype == T_FunctionScan &&
	    table_call_of((Node *) call_of(entry)) != CALL_OTHER)
		replace_path(root, result, call_of(entry));
}

void
narrowed_path_install(void)
{
	next_pathlist_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = offer_path;
}
