/*
 * Costs, row counts and selectivities. A series' size is mostly in TOAST, which the planner does
 * not count, so without these a scan of large series would look almost free.
 */
#include "postgres.h"

#include <math.h>

#include "access/detoast.h"
#include "access/relation.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "storage/bufmgr.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/selfuncs.h"

#include "functions/call.h"
#include "functions/estimates.h"
#include "types/pattern.h"
#include "types/series.h"

#define UNKNOWN_POINTS 1000
#define BYTES_A_POINT 2

/* Longer patterns are not worth preparing just to plan. */
#define PLANNED_PATTERN_BYTES 4096

/* Cost is in cpu_operator_costs a point. Rows are a point, or a point and min_support if mined. */
static const struct function_model
{
	const char *prefix;
	double cost;
	double rows;
	bool mined;
} models[] = {
	{"op_contains", ESTIMATE_SCAN_OPERATORS, 0, false},
	{"op_counts", 0.3, 0, false},
	{"op_count", ESTIMATE_SCAN_OPERATORS, 0, false},
	{"op_match_any", 0.3, 0.01, false},
	{"op_match", ESTIMATE_SCAN_OPERATORS, 0, false},
	{"op_points", 1, 1, false},
	{"op_maximal", 4, 0.3, true},
	{"op_closed", 4, 0.7, true},
	{"op_frequent", 4, 1, true},
	{"op_squares", 4, 0.3, false},
	{"op_square_lengths", 4, 0, false},
	{"op_suffixes", 4, 1, false},
	{"", 1, 0, false},
};

typedef struct series_size
{
	double points;
	double toast_pages;
} series_size;

static series_size
size_in_table(PlannerInfo *root, Var *column)
{
	series_size size = {UNKNOWN_POINTS, 0};
	RangeTblEntry *entry = planner_rt_fetch(column->varno, root);
	RelOptInfo *planned = root->simple_rel_array[column->varno];
	double inline_bytes;
	Relation table;

	if (entry->rtekind != RTE_RELATION || planned == NULL || column->varattno <= 0)
		return size;
	table = relation_open(entry->relid, NoLock);
	if (OidIsValid(table->rd_rel->reltoastrelid))
	{
		Relation toast = relation_open(table->rd_rel->reltoastrelid, AccessShareLock);

		size.toast_pages = RelationGetNumberOfBlocks(toast) / Max(planned->tuples, 1);
		relation_close(toast, AccessShareLock);
	}
	relation_close(table, NoLock);
	inline_bytes = get_attavgwidth(entry->relid, column->varattno);
	if (inline_bytes > 0 || size.toast_pages > 0)
		size.points = (inline_bytes + size.toast_pages * BLCKSZ) / BYTES_A_POINT;
	return size;
}

static series_size
size_of_series(PlannerInfo *root, Node *expression)
{
	series_size size = {UNKNOWN_POINTS, 0};

	if (expression == NULL)
		return size;
	if (IsA(expression, Const) && !((Const *) expression)->constisnull &&
	    !type_is_array(exprType(expression)))
	{
		store_reader series;

		series_open(&series, ((Const *) expression)->constvalue);
		size.points = series.length;
		store_close(&series);
	}
	else if (IsA(expression, Var) && root != NULL && root->simple_rel_array != NULL)
	{
		Var *column = (Var *) expression;

		if (column->varlevelsup == 0 && column->varno > 0 &&
		    column->varno < root->simple_rel_array_size)
			size = size_in_table(root, column);
	}
	return size;
}

static Const *
known_value(PlannerInfo *root, Node *expression)
{
	if (root != NULL)
		expression = estimate_expression_value(root, expression);
	return IsA(expression, Const) && !((Const *) expression)->constisnull ? (Const *) expression
	                                                                      : NULL;
}

bool
estimate_pattern(PlannerInfo *root, Node *expression, match_relation relation,
                 match_pattern *pattern)
{
	Const *value = known_value(root, expression);

	if (value == NULL || toast_raw_datum_size(value->constvalue) > PLANNED_PATTERN_BYTES)
		return false;
	pattern_prepare(pattern, value->constvalue, relation);
	return true;
}

/* Real series have trends and plateaus: a new extreme or a repeat is likelier than a point between.
 */
double
estimate_match_chance(const match_pattern *pattern, uint32 points)
{
	double chance = 1;

	for (uint32 k = 1; k < Min(points, pattern->length); k++)
	{
		const match_step *step = &pattern->steps[k];

		if (step->test == SCAN_EQUAL)
			chance *= step->below == k - 1 ? 0.4 : 0.1;
		else
			chance *= step->below == MATCH_NONE || step->above == MATCH_NONE ? 0.5 : 0.2;
	}
	return chance;
}

static double
expected_matches(PlannerInfo *root, List *arguments, match_relation relation)
{
	double points = size_of_series(root, linitial(arguments)).points;
	match_pattern pattern;

	if (!estimate_pattern(root, lsecond(arguments), relation, &pattern))
		return points * ESTIMATE_UNKNOWN_CHANCE;
	return Max(points - pattern.length + 1, 0) * estimate_match_chance(&pattern, pattern.length);
}

static Datum
selectivity(FunctionCallInfo fcinfo, match_relation relation)
{
	double matches = expected_matches((PlannerInfo *) PG_GETARG_POINTER(0),
	                                  (List *) PG_GETARG_POINTER(2), relation);

	PG_RETURN_FLOAT8(Max(-expm1(-matches), 1e-9));
}

OPST_FUNCTION(op_contains_selectivity);
Datum
op_contains_selectivity(PG_FUNCTION_ARGS)
{
	return selectivity(fcinfo, MATCH_ORDER);
}

OPST_FUNCTION(op_contains_cartesian_selectivity);
Datum
op_contains_cartesian_selectivity(PG_FUNCTION_ARGS)
{
	return selectivity(fcinfo, MATCH_CARTESIAN);
}

static const struct function_model *
model_of(Oid function)
{
	const char *name = get_func_name(function);
	const struct function_model *model = models;

	while (strncmp(name, model->prefix, strlen(model->prefix)) != 0)
		model++;
	return model;
}

static bool
estimate_rows(SupportRequestRows *request)
{
	const struct function_model *model = model_of(request->funcid);
	List *arguments = call_arguments(request->node);
	Const *second;

	if (arguments == NIL)
		return false;
	second = list_length(arguments) > 1 ? known_value(request->root, lsecond(arguments)) : NULL;
	request->rows = size_of_series(request->root, linitial(arguments)).points * model->rows;
	if (model->mined)
		request->rows /= second != NULL ? (double) Max(DatumGetInt64(second->constvalue), 2) : 10;
	else if (strcmp(model->prefix, "op_match") == 0)
		request->rows = expected_matches(request->root, arguments, MATCH_ORDER);
	else if (second != NULL && second->consttype == INT4ARRAYOID)
		request->rows = (double) toast_raw_datum_size(second->constvalue) / sizeof(int32);
	else if (model->rows == 0)
		return false;
	request->rows = clamp_row_est(request->rows);
	return true;
}

static void
estimate_cost(SupportRequestCost *request)
{
	List *arguments = call_arguments(request->node);
	series_size size;

	size = size_of_series(request->root, arguments != NIL ? linitial(arguments) : NULL);
	request->startup = 0;
	request->per_tuple = (2 + size.points * model_of(request->funcid)->cost) * cpu_operator_cost +
	                     size.toast_pages * seq_page_cost;
}

/*
 * A relation's name gives the call a collation that it never uses, and postgres_fdw would keep the
 * call local for that. Returns NULL if there is none to drop.
 */
static Node *
without_collation(const FuncExpr *call)
{
	FuncExpr *copy;

	if (!OidIsValid(call->inputcollid))
		return NULL;
	copy = makeNode(FuncExpr);
	*copy = *call;
	copy->inputcollid = InvalidOid;
	return (Node *) copy;
}

/* The support function of every function whose first argument is a series, or an array of them. */
OPST_FUNCTION(op_planner_support);
Datum
op_planner_support(PG_FUNCTION_ARGS)
{
	Node *request = (Node *) PG_GETARG_POINTER(0);

	if (IsA(request, SupportRequestSimplify))
		request = without_collation(((SupportRequestSimplify *) request)->fcall);
	else if (IsA(request, SupportRequestCost))
		estimate_cost((SupportRequestCost *) request);
	else if (!IsA(request, SupportRequestRows) || !estimate_rows((SupportRequestRows *) request))
		request = NULL;
	PG_RETURN_POINTER(request);
}
