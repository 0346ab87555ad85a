/* No partition is opened, as the call itself may need only one of them. */
#include "postgres.h"

#include <math.h>

#include "access/relation.h"
#include "access/stratnum.h"
#include "access/transam.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_statistic.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "optimizer/plancat.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/selfuncs.h"
#include "utils/syscache.h"

#include "functions/planner/estimates.h"
#include "tables/planner/conditions.h"
#include "tables/planner/table_rows.h"
#include "tables/query/query.h"
#include "tables/source/row_sql.h"
#include "tables/stored/catalog.h"

#define SAMPLED_CHILDREN 8
#define UNKNOWN_SENSORS 100
#define UNKNOWN_LIST 10
#define LEAST_TIME_SHARE 0.001

/* Scanning a table for a few rows takes about this share of the time that reading all does. */
#define SCAN_WORK 0.4

extern PGDLLEXPORT Datum op_find(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum op_series(PG_FUNCTION_ARGS);

/* The name comes first, so that no other extension's library is loaded to be compared. */
table_call
table_call_of(const Node *expression)
{
	Oid id = IsA(expression, FuncExpr) ? ((const FuncExpr *) expression)->funcid : InvalidOid;
	const char *name = id >= FirstNormalObjectId ? get_func_name(id) : NULL;
	FmgrInfo function;

	if (name == NULL || (strcmp(name, "op_find") != 0 && strcmp(name, "op_series") != 0))
		return CALL_OTHER;
	fmgr_info(id, &function);
	return function.fn_addr == op_find     ? CALL_FIND
	       : function.fn_addr == op_series ? CALL_SERIES
	                                       : CALL_OTHER;
}

typedef struct table_facts
{
	PlannerInfo *root;
	List *scope; /* the call's last seven arguments */
	Relation table;
	double rows; /* 0 if they are not known */

	/* Only after describe. */
	bool is_described, has_columns, is_followed;
	source_table source;
} table_facts;

/* As of the last ANALYZE, and from a few of many children. */
static double
rows_below(Oid parent)
{
	List *children = find_inheritance_children(parent, NoLock);
	int count = list_length(children), sampled = Min(count, SAMPLED_CHILDREN);
	double rows = 0;

	check_stack_depth();
	for (int i = 0; i < sampled; i++)
	{
		Form_pg_class class = catalog_class(list_nth_oid(children, i * count / sampled));

		if (class != NULL && class->relkind != RELKIND_PARTITIONED_TABLE)
			rows += Max(class->reltuples, 0);
		if (class != NULL && class->relhassubclass)
			rows += rows_below(class->oid);
	}
	return sampled > 0 ? rows * count / sampled : 0;
}

static void
describe(table_facts *facts)
{
	const char *given[COLUMN_ROLES];
	const followed *follow;
	source_choice choice;

	if (facts->is_described)
		return;
	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		const Const *name =
			estimate_value(facts->root, list_nth(facts->scope, SCOPE_COLUMNS + role));

		given[role] = name != NULL ? NameStr(*DatumGetName(name->constvalue)) : NULL;
	}
	choice = query_choose_columns(facts->table, given, NULL, &follow);
	facts->is_described = true;
	facts->is_followed = follow != NULL;
	facts->has_columns = source_try_describe(&facts->source, facts->table, &choice) &&
	                     source_is_readable(&facts->source, GetUserId());
}

static double
count_rows(table_facts *facts)
{
	Form_pg_class class = facts->table->rd_rel;
	double rows = 0, all_visible;
	BlockNumber pages;
	row_sql sql;

	if (class->relkind == RELKIND_VIEW)
	{
		describe(facts);
		if (!facts->has_columns)
			return 0;
		row_sql_for_scope(&sql, &facts->source, "", ALL_TIME, NULL);
		return row_sql_plan(&sql)->planTree->plan_rows;
	}
	if (!RELKIND_HAS_STORAGE(class->relkind) && class->reltuples > 0)
		return class->reltuples;
	if (RELKIND_HAS_STORAGE(class->relkind) && !RELATION_IS_OTHER_TEMP(facts->table) &&
	    (RelationIsPermanent(facts->table) || !RecoveryInProgress()))
		estimate_rel_size(facts->table, NULL, &pages, &rows, &all_visible);
	return class->relhassubclass ? rows + rows_below(class->oid) : rows;
}

/* Returns false if the planner cannot tell the table. */
static bool
open_facts(table_facts *facts, PlannerInfo *root, FuncExpr *call)
{
	const Const *source = estimate_value(root, linitial(call->args));

	*facts = (table_facts){
		.root = root,
		.scope = list_copy_tail(call->args, list_length(call->args) - SCOPE_ARGUMENTS)};
	if (source != NULL)
		facts->table = try_relation_open(DatumGetObjectId(source->constvalue), AccessShareLock);
	if (facts->table != NULL && strchr("rpvmf", facts->table->rd_rel->relkind) != NULL)
		facts->rows = count_rows(facts);
	return facts->table != NULL;
}

/* NULL unless the user could see them in pg_stats. */
static HeapTuple
statistics_of(table_facts *facts, const source_column *column)
{
	if (column->number <= 0 || !source_is_wholly_readable(&facts->source, GetUserId()))
		return NULL;
	return SearchSysCacheCopy3(STATRELATTINH, ObjectIdGetDatum(facts->source.id),
	                           Int16GetDatum(column->number),
	                           BoolGetDatum(facts->table->rd_rel->relhassubclass));
}

static double
count_sensors(table_facts *facts)
{
	double sensors = 1;

	describe(facts);
	if (!facts->has_columns)
		return UNKNOWN_SENSORS;
	for (int i = 0; i < source_sensor_columns(&facts->source); i++)
	{
		HeapTuple row = statistics_of(facts, source_sensor_column(&facts->source, i));
		double distinct = row != NULL ? ((Form_pg_statistic) GETSTRUCT(row))->stadistinct : 0;

		if (distinct == 0)
			return UNKNOWN_SENSORS;
		sensors *= distinct > 0 ? distinct : -distinct * facts->rows;
	}
	return Max(Min(sensors, facts->rows), 1);
}

/* Each part of a histogram has as many rows, which are taken to be spread evenly over it. */
static double
share_of_histogram(time_axis *axis, const AttStatsSlot *bounds, time_range raw)
{
	double share = 0;

	for (int i = 1; i < bounds->nvalues; i++)
	{
		time_range part, shared;

		axis_read(axis, bounds->values[i - 1], &part.first);
		axis_read(axis, bounds->values[i], &part.last);
		shared = time_overlap(part, raw);
		if (!time_is_empty(shared))
			share += ((double) ((uint64) shared.last - (uint64) shared.first) + 1) /
			         ((double) ((uint64) part.last - (uint64) part.first) + 1);
	}
	return share / (bounds->nvalues - 1);
}

static double
share_of_times(table_facts *facts, time_range instants)
{
	time_axis *axis = &facts->source.axis;
	double share = (instants.first != DT_NOBEGIN ? DEFAULT_INEQ_SEL : 1) *
	               (instants.last != DT_NOEND ? DEFAULT_INEQ_SEL : 1);
	AttStatsSlot bounds;
	HeapTuple row;

	if (time_is_all(instants))
		return 1;
	describe(facts);
	row = facts->has_columns ? statistics_of(facts, &facts->source.columns[COLUMN_TIME]) : NULL;
	if (row != NULL &&
	    get_attstatsslot(&bounds, row, STATISTIC_KIND_HISTOGRAM, InvalidOid, ATTSTATSSLOT_VALUES))
	{
		if (bounds.nvalues > 1)
			share = share_of_histogram(axis, &bounds,
			                           axis_between(axis, instants.first, instants.last));
		free_attstatsslot(&bounds);
	}
	return Max(share, LEAST_TIME_SHARE);
}

static double
count_texts(PlannerInfo *root, Node *operand)
{
	const Const *value = estimate_value(root, operand);
	ArrayType *array;

	if (!OidIsValid(get_base_element_type(exprType(operand))))
		return 1;
	if (value == NULL)
		return IsA(operand, ArrayExpr) ? list_length(((ArrayExpr *) operand)->elements)
		                               : UNKNOWN_LIST;
	array = DatumGetArrayTypeP(value->constvalue);
	return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
}

double
table_rows_share(PlannerInfo *root, FuncExpr *call, List *conditions, double *work)
{
	double share = 1, sensors = HUGE_VAL;
	time_range times = ALL_TIME;
	ListCell *cell, *operand;
	table_facts facts;

	*work = 1;
	if (!open_facts(&facts, root, call))
		return DEFAULT_INEQ_SEL;
	foreach (cell, conditions)
	{
		const condition *test = lfirst(cell);
		const Const *time;
		double allowed = 0;

		if (test->column == RESULT_SENSOR)
		{
			foreach (operand, test->operands)
				allowed += count_texts(root, lfirst(operand));
			sensors = Min(sensors, allowed);
		}
		else if ((time = estimate_value(root, linitial(test->operands))) != NULL)
			times = time_overlap(times, condition_times(test, time->constvalue));
		else
			share *= test->strategy == BTEqualStrategyNumber ? DEFAULT_EQ_SEL : DEFAULT_INEQ_SEL;
	}
	if (!isinf(sensors))
		share *= Min(sensors / count_sensors(&facts), 1);
	share *= share_of_times(&facts, times);
	describe(&facts);
	*work = facts.is_followed || facts.table->rd_rel->relhasindex ? share : Max(share, SCAN_WORK);
	relation_close(facts.table, NoLock);
	return share;
}

static double
matches_a_row(PlannerInfo *root, const FuncExpr *call)
{
	const Const *name = estimate_value(root, lthird(call->args));
	int relation = name != NULL ? call_find_relation(name->constvalue) : -1;
	match_pattern pattern;

	if (relation < 0 ||
	    !estimate_pattern(root, lsecond(call->args), (match_relation) relation, &pattern))
		return ESTIMATE_UNKNOWN_CHANCE;
	return estimate_match_chance(&pattern, pattern.length);
}

static double
rows_of_call(table_facts *facts, const FuncExpr *call)
{
	const Const *sensors = estimate_value(facts->root, list_nth(facts->scope, SCOPE_SENSORS));
	const Const *since = estimate_value(facts->root, list_nth(facts->scope, SCOPE_SINCE));
	const Const *until = estimate_value(facts->root, list_nth(facts->scope, SCOPE_UNTIL));
	double share = sensors != NULL
	                   ? Min(count_texts(facts->root, (Node *) sensors) / count_sensors(facts), 1)
	                   : 1;

	if (table_call_of((const Node *) call) == CALL_SERIES)
		return share * count_sensors(facts);
	return facts->rows * share * matches_a_row(facts->root, call) *
	       share_of_times(
			   facts,
			   (time_range){since != NULL ? DatumGetTimestampTz(since->constvalue) : DT_NOBEGIN,
	                        until != NULL ? DatumGetTimestampTz(until->constvalue) : DT_NOEND});
}

/* Being called loads the library, in time for the hook of narrowed_path.c. */
OPST_FUNCTION(opst_table_support);
Datum
opst_table_support(PG_FUNCTION_ARGS)
{
	SupportRequestRows *request = (SupportRequestRows *) PG_GETARG_POINTER(0);
	table_facts facts;

	if (!IsA(request, SupportRequestRows) || request->root == NULL ||
	    table_call_of(request->node) == CALL_OTHER ||
	    !open_facts(&facts, request->root, (FuncExpr *) request->node))
		PG_RETURN_POINTER(NULL);
	if (facts.rows > 0)
		request->rows = clamp_row_est(rows_of_call(&facts, (FuncExpr *) request->node));
	relation_close(facts.table, NoLock);
	PG_RETURN_POINTER(facts.rows > 0 ? request : NULL);
}
