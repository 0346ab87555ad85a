/*
 * Costs, row counts and selectivities. A series' size is mostly in TOAST, which the planner does
 * not count, so without these a scan of large series would look almost free.
 */
#include "postgres.h"

#include <math.h>

#include "access/detoast.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

#include "functions/support/call.h"
#include "functions/planner/estimates.h"
#include "functions/planner/series_size.h"
#include "types/arrays.h"
#include "types/pattern.h"

/* Longer patterns are not worth preparing just to plan, and nor are more of a set. */
#define PLANNED_PATTERN_BYTES 4096
#define PLANNED_PATTERNS 32

#define UNKNOWN_EXAMPLE_POINTS 128

#define BY_EXAMPLE (-1)

/* A call, as a model of its rows sees it. */
typedef struct planned_call
{
	PlannerInfo *root;
	List *arguments;
	double points;
} planned_call;

Const *
estimate_value(PlannerInfo *root, Node *expression)
{
	if (root != NULL)
		expression = estimate_expression_value(root, expression);
	return IsA(expression, Const) && !((Const *) expression)->constisnull ? (Const *) expression
	                                                                      : NULL;
}

static Const *
known_argument(const planned_call *call, int number)
{
	return number < list_length(call->arguments)
	           ? estimate_value(call->root, list_nth(call->arguments, number))
	           : NULL;
}

static double
number_argument(const planned_call *call, int number, double otherwise)
{
	const Const *value = known_argument(call, number);

	if (value == NULL)
		return otherwise;
	return value->consttype == INT8OID ? (double) DatumGetInt64(value->constvalue)
	                                   : DatumGetInt32(value->constvalue);
}

static bool
prepare_if_short(Datum value, match_relation relation, match_pattern *pattern)
{
	if (toast_raw_datum_size(value) > PLANNED_PATTERN_BYTES)
		return false;
	pattern_prepare(pattern, value, relation);
	return true;
}

bool
estimate_pattern(PlannerInfo *root, Node *expression, match_relation relation,
                 match_pattern *pattern)
{
	Const *value = estimate_value(root, expression);

	return value != NULL && prepare_if_short(value->constvalue, relation, pattern);
}

/*
 * Real series have trends and plateaus: a new extreme or a repeat is likelier than a point between.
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
matches_of(Datum value, match_relation relation, double points, bool overlapping)
{
	match_pattern pattern;
	double chance;

	if (value == (Datum) 0 || !prepare_if_short(value, relation, &pattern))
		return points * ESTIMATE_UNKNOWN_CHANCE;
	chance = estimate_match_chance(&pattern, pattern.length);
	return Max(points - pattern.length + 1, 0) *
	       (overlapping ? chance : Min(chance, 1.0 / pattern.length));
}

static Datum
selectivity(FunctionCallInfo fcinfo, match_relation relation)
{
	planned_call call = {(PlannerInfo *) PG_GETARG_POINTER(0), (List *) PG_GETARG_POINTER(2), 0};
	const Const *pattern = known_argument(&call, 1);
	double matches = matches_of(pattern != NULL ? pattern->constvalue : 0, relation,
	                            series_size_of(call.root, linitial(call.arguments)).points, true);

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

/* A wrong name is refused when the call is made, and not when it is planned. */
static match_relation
relation_argument(const planned_call *call, int number)
{
	const Const *name = known_argument(call, number);
	int relation = name != NULL ? call_find_relation(name->constvalue) : -1;

	return relation < 0 ? MATCH_ORDER : (match_relation) relation;
}

static double
rows_of_match(const planned_call *call)
{
	const Const *pattern = known_argument(call, 1), *overlapping = known_argument(call, 3);

	return matches_of(pattern != NULL ? pattern->constvalue : 0, relation_argument(call, 2),
	                  call->points, overlapping == NULL || DatumGetBool(overlapping->constvalue));
}

static double
rows_of_match_any(const planned_call *call)
{
	const Const *patterns = known_argument(call, 1);
	array_cursor cursor;
	double rows = 0;
	Datum element;
	int count;

	if (patterns == NULL)
		return call->points / 100;
	count = arrays_begin(&cursor, DatumGetArrayTypeP(patterns->constvalue));
	for (int i = 0, step = 1 + count / PLANNED_PATTERNS; i < count; i++)
		if (arrays_next(&cursor, &element) && i % step == 0)
			rows += step * matches_of(element, relation_argument(call, 2), call->points, true);
	return rows;
}

/* Runs, swings and the usual rules, of three to five points, come every few points. */
static double
rows_of_turns(const planned_call *call)
{
	return call->points / 8;
}

static double
rows_of_points(const planned_call *call)
{
	return call->points;
}

/* There are more with ties, but few of those occur. */
static double
shapes_of_length(double length)
{
	return tgamma(Min(Max(length, 1), 20) + 1) * 2;
}

static double
rows_of_distribution(const planned_call *call)
{
	return Min(call->points, shapes_of_length(number_argument(call, 1, 5)));
}

static double
rows_of_mining(const planned_call *call)
{
	return Min(call->points / 2 / Max(number_argument(call, 1, 10), 2),
	           shapes_of_length(number_argument(call, 3, 20)));
}

static double
rows_of_squares(const planned_call *call)
{
	return call->points * 2 / shapes_of_length(Min(number_argument(call, 1, 2), 6));
}

static double
rows_of_suffixes(const planned_call *call)
{
	const Const *positions = known_argument(call, 1);

	return positions != NULL ? (double) toast_raw_datum_size(positions->constvalue) / sizeof(int32)
	                         : call->points;
}

static double
example_length(const planned_call *call)
{
	const Const *example = known_argument(call, 1);

	return example != NULL ? pattern_open(PG_DETOAST_DATUM_PACKED(example->constvalue)).count
	                       : UNKNOWN_EXAMPLE_POINTS;
}

static double
rows_of_similar(const planned_call *call)
{
	const Node *k = list_nth(call->arguments, 2);
	const Const *overlapping = known_argument(call, 4);
	double windows = call->points / (overlapping != NULL && DatumGetBool(overlapping->constvalue)
	                                     ? 1
	                                     : 1.5 * example_length(call));

	if (known_argument(call, 3) != NULL)
		windows /= 10;
	return IsA(k, Const) && ((const Const *) k)->constisnull
	           ? windows
	           : Min(windows, number_argument(call, 2, 10));
}

/*
 * Each point makes words with all those in reach, and each window then tests a part of its pairs.
 */
static double
cost_of_similar(const planned_call *call)
{
	double length = example_length(call);

	return 0.5 + length / 100 + length * length / 8000;
}

/*
 * The first whose prefix fits a function's name applies. Without `rows`, the catalog's number does.
 */
static const struct function_model
{
	const char *prefix;
	double cost; /* in cpu_operator_costs a point, or BY_EXAMPLE */
	double (*rows)(const planned_call *call);
} models[] = {
	{"op_contains", ESTIMATE_SCAN_OPERATORS, NULL},
	{"op_counts", 0.3, NULL},
	{"op_count", ESTIMATE_SCAN_OPERATORS, NULL},
	{"op_match_any", 0.3, rows_of_match_any},
	{"op_match_rule", ESTIMATE_SCAN_OPERATORS, rows_of_turns},
	{"op_runs", 1, rows_of_turns},
	{"op_swings", 1, rows_of_turns},
	{"op_match", ESTIMATE_SCAN_OPERATORS, rows_of_match},
	{"op_similar", BY_EXAMPLE, rows_of_similar},
	{"op_least_distance", BY_EXAMPLE, NULL},
	{"op_points", 1, rows_of_points},
	{"op_distribution", 1, rows_of_distribution},
	{"op_maximal", 4, rows_of_mining},
	{"op_closed", 4, rows_of_mining},
	{"op_frequent", 4, rows_of_mining},
	{"op_squares", 4, rows_of_squares},
	{"op_square_lengths", 4, NULL},
	{"op_suffixes", 4, rows_of_suffixes},
	{"", 1, NULL},
};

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
	planned_call call = {request->root, call_arguments(request->node), 0};

	if (call.arguments == NIL || model->rows == NULL)
		return false;
	call.points = series_size_of(call.root, linitial(call.arguments)).points;
	request->rows = clamp_row_est(model->rows(&call));
	return true;
}

static void
estimate_cost(SupportRequestCost *request)
{
	planned_call call = {request->root, call_arguments(request->node), 0};
	series_size size =
		series_size_of(call.root, call.arguments != NIL ? linitial(call.arguments) : NULL);
	double cost = model_of(request->funcid)->cost;

	if (cost == BY_EXAMPLE)
		cost = cost_of_similar(&call);
	request->startup = 0;
	request->per_tuple =
		(2 + size.points * cost) * cpu_operator_cost + size.toast_pages * seq_page_cost;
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
