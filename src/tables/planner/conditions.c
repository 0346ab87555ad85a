/* They are recognised in the planner, and again from the finished plan. */
#include "postgres.h"

#include "access/stratnum.h"
#include "catalog/pg_operator.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "tables/planner/conditions.h"
#include "types/arrays.h"

bool
condition_is_steady(Node *expression)
{
	return !contain_var_clause(expression) && !contain_volatile_functions(expression) &&
	       !contain_subplans(expression);
}

static AttrNumber
column_of(const Node *node)
{
	while (IsA(node, RelabelType))
		node = (const Node *) ((const RelabelType *) node)->arg;
	return IsA(node, Var) ? ((const Var *) node)->varattno : InvalidAttrNumber;
}

static condition *
make_condition(AttrNumber column, int strategy, Node *operand)
{
	condition *made = palloc(sizeof(condition));

	*made = (condition){(result_column) column, strategy, list_make1(operand)};
	return made;
}

static bool
is_text_equality(Oid operator, Oid collation)
{
	return operator== TextEqualOperator && OidIsValid(collation) &&
	       get_collation_isdeterministic(collation);
}

static condition *
of_comparison(const OpExpr *test)
{
	bool is_commuted = column_of(linitial(test->args)) == InvalidAttrNumber;
	Node *result = list_nth(test->args, is_commuted), *operand = list_nth(test->args, !is_commuted);
	AttrNumber column = column_of(result);
	int strategy;

	if (column == InvalidAttrNumber || !condition_is_steady(operand))
		return NULL;
	if (column == RESULT_SENSOR)
		return is_text_equality(test->opno, test->inputcollid)
		           ? make_condition(column, BTEqualStrategyNumber, operand)
		           : NULL;
	strategy = get_op_opfamily_strategy(
		test->opno, lookup_type_cache(TIMESTAMPTZOID, TYPECACHE_BTREE_OPFAMILY)->btree_opf);
	if (strategy == InvalidStrategy || exprType(result) != TIMESTAMPTZOID)
		return NULL;
	return make_condition(column, is_commuted ? BTMaxStrategyNumber + 1 - strategy : strategy,
	                      operand);
}

static condition *
of_list(const ScalarArrayOpExpr *test)
{
	if (!test->useOr || column_of(linitial(test->args)) != RESULT_SENSOR ||
	    !is_text_equality(test->opno, test->inputcollid) ||
	    !condition_is_steady(lsecond(test->args)))
		return NULL;
	return make_condition(RESULT_SENSOR, BTEqualStrategyNumber, lsecond(test->args));
}

static condition *
of_single(Expr *clause)
{
	if (IsA(clause, OpExpr) && list_length(((OpExpr *) clause)->args) == 2)
		return of_comparison((OpExpr *) clause);
	return IsA(clause, ScalarArrayOpExpr) ? of_list((ScalarArrayOpExpr *) clause) : NULL;
}

condition *
condition_of(Expr *clause)
{
	condition *any = NULL;
	ListCell *cell;

	if (!is_orclause(clause))
		return of_single(clause);
	foreach (cell, ((BoolExpr *) clause)->args)
	{
		condition *one = of_single(lfirst(cell));

		if (one == NULL || one->column != RESULT_SENSOR)
			return NULL;
		if (any != NULL)
			any->operands = list_concat(any->operands, one->operands);
		else
			any = one;
	}
	return any;
}

List *
condition_add_texts(List *texts, const Expr *operand, Datum value)
{
	array_cursor cursor;
	Datum element;

	if (!OidIsValid(get_base_element_type(exprType((const Node *) operand))))
		return lappend(texts, TextDatumGetCString(value));
	for (int left = arrays_begin(&cursor, DatumGetArrayTypeP(value)); left > 0; left--)
		if (arrays_next(&cursor, &element))
			texts = lappend(texts, TextDatumGetCString(element));
	return texts;
}

/* A bound beyond all finite times is taken as none, and a strict one as inclusive. */
time_range
condition_times(const condition *test, Datum value)
{
	Oid type = getBaseType(exprType(linitial(test->operands)));
	int overflow = 0;
	TimestampTz time = type == DATEOID
	                       ? date2timestamptz_opt_overflow(DatumGetDateADT(value), &overflow)
	                   : type == TIMESTAMPOID
	                       ? timestamp2timestamptz_opt_overflow(DatumGetTimestamp(value), &overflow)
	                       : DatumGetTimestampTz(value);

	if (TIMESTAMP_NOT_FINITE(time))
		return ALL_TIME;
	return (time_range){test->strategy >= BTEqualStrategyNumber ? time : DT_NOBEGIN,
	                    test->strategy <= BTEqualStrategyNumber ? time : DT_NOEND};
}
