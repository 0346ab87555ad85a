/* Follows an expression through subqueries, aggregates and partitions to the stored bytes. */
#include "postgres.h"

#include "access/relation.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "storage/bufmgr.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/selfuncs.h"

#include "functions/support/call.h"
#include "functions/planner/series_size.h"
#include "types/arrays.h"
#include "types/series.h"

/* Points take from 1 byte to about 12, after the headers. */
#define BYTES_A_POINT 3
#define HEADER_BYTES 24
#define SAMPLED_PARTITIONS 32

static const series_size unknown = {1000, 0};

static series_size
scaled(series_size size, double factor)
{
	return (series_size){size.points * factor, size.toast_pages * factor};
}

static series_size
added(series_size a, series_size b)
{
	return (series_size){a.points + b.points, a.toast_pages + b.toast_pages};
}

static double
length_of(Datum value)
{
	store_reader series;

	series_open(&series, value);
	store_close(&series);
	return series.length;
}

static series_size
size_of_constant(const Const *constant)
{
	series_size size = {0, 0};
	array_cursor cursor;
	Datum element;

	if (constant->constisnull)
		return size;
	if (!type_is_array_domain(constant->consttype))
		return (series_size){length_of(constant->constvalue), 0};
	for (int left = arrays_begin(&cursor, DatumGetArrayTypeP(constant->constvalue)); left > 0;
	     left--)
		size.points += arrays_next(&cursor, &element) ? length_of(element) : 0;
	return size;
}

double
series_toast_pages(Oid table_id)
{
	Relation table = relation_open(table_id, NoLock);
	double pages = 0;

	if (OidIsValid(table->rd_rel->reltoastrelid))
	{
		Relation toast = relation_open(table->rd_rel->reltoastrelid, AccessShareLock);

		pages = RelationGetNumberOfBlocks(toast);
		relation_close(toast, AccessShareLock);
	}
	relation_close(table, NoLock);
	return pages;
}

static series_size
size_in_table(Oid table_id, AttrNumber column, double rows)
{
	double bytes = get_attavgwidth(table_id, column);
	double toast_pages = series_toast_pages(table_id) / Max(rows, 1);

	bytes += toast_pages * BLCKSZ;
	if (bytes == 0)
		return unknown;
	return (series_size){Max((bytes - HEADER_BYTES) / BYTES_A_POINT, 1), toast_pages};
}

/* The mean over some of the partitions, children or arms of a UNION ALL, by their rows. */
static series_size
size_in_children(PlannerInfo *root, const Var *column)
{
	series_size total = {0, 0};
	List *children = NIL;
	double weights = 0;
	ListCell *cell;

	foreach (cell, root->append_rel_list)
		if (lfirst_node(AppendRelInfo, cell)->parent_relid == (Index) column->varno)
			children = lappend(children, lfirst(cell));
	for (int i = 0; i < list_length(children); i += 1 + list_length(children) / SAMPLED_PARTITIONS)
	{
		const AppendRelInfo *child = list_nth(children, i);
		const RelOptInfo *planned = root->simple_rel_array[child->child_relid];
		double weight = planned != NULL ? Max(planned->tuples, 1e-6) : 0;

		total = added(total, scaled(series_size_of(root, list_nth(child->translated_vars,
		                                                          column->varattno - 1)),
		                            weight));
		weights += weight;
	}
	return weights > 0 ? scaled(total, 1 / weights) : unknown;
}

static series_size
size_of_output(PlannerInfo *subroot, AttrNumber column)
{
	TargetEntry *output;

	if (subroot == NULL || subroot->parse->setOperations != NULL)
		return unknown;
	output = get_tle_by_resno(subroot->parse->targetList, column);
	return output != NULL ? series_size_of(subroot, (Node *) output->expr) : unknown;
}

static PlannerInfo *
root_of_plan(PlannerInfo *root, int plan_id)
{
	return plan_id > 0 ? list_nth(root->glob->subroots, plan_id - 1) : NULL;
}

static PlannerInfo *
root_of_cte(PlannerInfo *root, const RangeTblEntry *entry)
{
	for (Index up = 0; up < entry->ctelevelsup && root != NULL; up++)
		root = root->parent_root;
	for (int i = 0; root != NULL && i < list_length(root->cte_plan_ids); i++)
		if (strcmp(list_nth_node(CommonTableExpr, root->parse->cteList, i)->ctename,
		           entry->ctename) == 0)
			return root_of_plan(root, list_nth_int(root->cte_plan_ids, i));
	return NULL;
}

static series_size
size_of_column(PlannerInfo *root, const Var *column)
{
	const RangeTblEntry *entry;
	const RelOptInfo *planned;
	PlannerInfo *cte;

	if (column->varlevelsup > 0 || column->varno <= 0 || column->varattno <= 0 ||
	    column->varno >= root->simple_rel_array_size ||
	    root->simple_rel_array[column->varno] == NULL)
		return unknown;
	entry = planner_rt_fetch(column->varno, root);
	planned = root->simple_rel_array[column->varno];
	if (entry->inh)
		return size_in_children(root, column);
	if (entry->rtekind == RTE_RELATION)
		return size_in_table(entry->relid, column->varattno, planned->tuples);
	if (entry->rtekind != RTE_CTE)
		return size_of_output(planned->subroot, column->varattno);

	/* The columns of one that writes are not its target list. */
	cte = root_of_cte(root, entry);
	return cte != NULL && cte->parse->commandType == CMD_SELECT
	           ? size_of_output(cte, column->varattno)
	           : unknown;
}

static series_size
size_of_subplan(PlannerInfo *root, const SubPlan *subplan)
{
	const Plan *plan = list_nth(root->glob->subplans, subplan->plan_id - 1);

	if (subplan->subLinkType != EXPR_SUBLINK && subplan->subLinkType != ARRAY_SUBLINK)
		return unknown;
	return scaled(size_of_output(root_of_plan(root, subplan->plan_id), 1),
	              subplan->subLinkType == ARRAY_SUBLINK ? plan->plan_rows : 1);
}

/* It stands for a subquery's result, or for a value of an outer query. */
static series_size
size_of_parameter(PlannerInfo *root, const Param *parameter)
{
	ListCell *cell;

	for (; root != NULL && parameter->paramkind == PARAM_EXEC; root = root->parent_root)
	{
		foreach (cell, root->init_plans)
			if (list_member_int(lfirst_node(SubPlan, cell)->setParam, parameter->paramid))
				return size_of_subplan(root, lfirst(cell));
		foreach (cell, root->plan_params)
			if (lfirst_node(PlannerParamItem, cell)->paramId == parameter->paramid)
				return series_size_of(root, lfirst_node(PlannerParamItem, cell)->item);
	}
	return unknown;
}

/* 0 if the query's joins are not planned yet. */
static double
rows_in_group(PlannerInfo *root)
{
	const RelOptInfo *input = root->join_rel_list != NIL ? llast(root->join_rel_list) : NULL;
	List *keys = get_sortgrouplist_exprs(root->parse->groupClause, root->parse->targetList);
	int only;

	if (input == NULL && bms_get_singleton_member(root->all_baserels, &only))
		input = root->simple_rel_array[only];
	if (input == NULL || input->rows <= 0)
		return 0;
	return input->rows / estimate_num_groups(root, keys, input->rows, NULL, NULL);
}

/* As array_agg if it collects series, and otherwise as opseries_agg. */
static series_size
size_of_aggregate(PlannerInfo *root, const Aggref *aggregate)
{
	double rows = rows_in_group(root);
	Node *input;

	if (rows == 0 || aggregate->args == NIL)
		return unknown;
	input = (Node *) linitial_node(TargetEntry, aggregate->args)->expr;
	if (exprType(input) == aggregate->aggtype ||
	    exprType(input) == get_element_type(aggregate->aggtype))
		return scaled(series_size_of(root, input), rows);
	return (series_size){rows, 0};
}

/* The result of a function of series is taken to be as long as they are, unless it is a slice. */
static series_size
size_of_call(PlannerInfo *root, Node *call)
{
	List *arguments = call_arguments(call);
	series_size size = {0, 0};
	ListCell *cell;

	foreach (cell, arguments)
		if (getBaseType(exprType(lfirst(cell))) == exprType(call))
			size = added(size, series_size_of(root, lfirst(cell)));
	if (size.points == 0)
		return unknown;
	if (IsA(call, FuncExpr) && list_length(arguments) == 3 &&
	    strcmp(get_func_name(((FuncExpr *) call)->funcid), "op_slice") == 0 &&
	    IsA(lsecond(arguments), Const) && IsA(lthird(arguments), Const))
	{
		const Const *start = lsecond(arguments), *end = lthird(arguments);
		double points = (end->constisnull ? size.points : DatumGetInt32(end->constvalue)) + 1 -
		                (start->constisnull ? 1 : DatumGetInt32(start->constvalue));

		return scaled(size, Max(0, Min(points / size.points, 1)));
	}
	return size;
}

/* Only an array of a domain holds series already; any other must not be read as one. */
static series_size
size_of_coerced(PlannerInfo *root, const ArrayCoerceExpr *cast)
{
	return IsA(cast->elemexpr, RelabelType) ? series_size_of(root, (Node *) cast->arg) : unknown;
}

series_size
series_size_of(PlannerInfo *root, Node *expression)
{
	series_size total = {0, 0};
	ListCell *cell;

	check_stack_depth();
	if (expression != NULL && IsA(expression, Const))
		return size_of_constant((Const *) expression);
	if (expression == NULL || root == NULL)
		return unknown;
	switch (nodeTag(expression))
	{
		case T_Var:
			return size_of_column(root, (Var *) expression);
		case T_Param:
			return size_of_parameter(root, (Param *) expression);
		case T_SubPlan:
			return size_of_subplan(root, (SubPlan *) expression);
		case T_Aggref:
			return size_of_aggregate(root, (Aggref *) expression);
		case T_RelabelType:
			return series_size_of(root, (Node *) ((RelabelType *) expression)->arg);
		case T_CoerceToDomain:
			return series_size_of(root, (Node *) ((CoerceToDomain *) expression)->arg);
		case T_ArrayCoerceExpr:
			return size_of_coerced(root, (ArrayCoerceExpr *) expression);
		case T_PlaceHolderVar:
			return series_size_of(root, (Node *) ((PlaceHolderVar *) expression)->phexpr);
		case T_ArrayExpr:
			foreach (cell, ((ArrayExpr *) expression)->elements)
				total = added(total, series_size_of(root, lfirst(cell)));
			return total;
		default:
			return size_of_call(root, expression);
	}
}
