/* Like a function scan, it stores the function's rows, and then tests every condition on them. */
#include "postgres.h"

#include "catalog/objectaccess.h"
#include "catalog/pg_proc.h"
#include "commands/explain.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "pgstat.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/ruleutils.h"

#include "server/compat.h"
#include COMPAT_EXPLAIN_FORMAT
#include COMPAT_EXPLAIN_STATE

#include "tables/planner/conditions.h"
#include "tables/planner/narrowed_scan.h"
#include "tables/query/narrowing.h"

typedef struct narrowed_scan
{
	CustomScanState base;
	FuncExpr *call;
	FmgrInfo function;
	List *arguments, *limit; /* of ExprState */
	List *conditions;        /* of condition */
	List *operands;          /* for each condition, a list of ExprState */
	Bitmapset *call_parameters;
	bool has_subplan, goes_back;

	MemoryContext values;  /* of the last call's arguments */
	Tuplestorestate *rows; /* NULL until they are wanted */
	TupleTableSlot *stored;
	int calls_left;
	bool is_whole; /* the rows are those of no condition */
} narrowed_scan;

static void *
plan_part(const CustomScanState *node, int part)
{
	return list_nth(((const CustomScan *) node->ss.ps.plan)->custom_exprs, part);
}

static int
most_calls(const CustomScanState *node)
{
	return intVal(linitial(((const CustomScan *) node->ss.ps.plan)->custom_private));
}

/* Returns true at a subplan, whose own parameters are not in sight. */
static bool
find_parameters(Node *node, void *arg)
{
	Bitmapset **found = arg;

	if (node != NULL && IsA(node, Param) && ((Param *) node)->paramkind == PARAM_EXEC)
		*found = bms_add_member(*found, ((Param *) node)->paramid);
	return node != NULL &&
	       (IsA(node, SubPlan) || expression_tree_walker(node, find_parameters, arg));
}

static void
begin_scan(CustomScanState *node, EState *estate, int flags)
{
	narrowed_scan *scan = (narrowed_scan *) node;
	FuncExpr *call = scan->call = plan_part(node, NARROWED_CALL);
	AclResult allowed = COMPAT_FUNCTION_ACLCHECK(call->funcid, GetUserId(), ACL_EXECUTE);
	ListCell *cell;

	if (allowed != ACLCHECK_OK)
		aclcheck_error(allowed, OBJECT_FUNCTION, get_func_name(call->funcid));
	InvokeFunctionExecuteHook(call->funcid);
	fmgr_info(call->funcid, &scan->function);
	fmgr_info_set_expr((Node *) call, &scan->function);
	scan->arguments = ExecInitExprList(call->args, &node->ss.ps);
	scan->limit = ExecInitExprList(plan_part(node, NARROWED_LIMIT), &node->ss.ps);
	foreach (cell, (List *) plan_part(node, NARROWED_CLAUSES))
	{
		condition *test = condition_of(lfirst(cell));

		if (test == NULL)
			continue;
		scan->conditions = lappend(scan->conditions, test);
		scan->operands = lappend(scan->operands, ExecInitExprList(test->operands, &node->ss.ps));
	}
	scan->has_subplan = find_parameters((Node *) call->args, &scan->call_parameters);
	scan->goes_back = (flags & EXEC_FLAG_BACKWARD) != 0;
	scan->calls_left = most_calls(node);
	scan->values = AllocSetContextCreate(CurrentMemoryContext, "opst scan", ALLOCSET_DEFAULT_SIZES);
	scan->stored = ExecInitExtraTupleSlot(estate, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
	                                      &TTSOpsMinimalTuple);
}

static void
add_condition(narrowing *narrow, const condition *test, List *operands, ExprContext *context)
{
	time_range *times = test->column == RESULT_START ? &narrow->starts : &narrow->ends;
	List *texts = NIL;
	ListCell *cell;

	foreach (cell, operands)
	{
		ExprState *operand = lfirst(cell);
		bool is_null;
		Datum value = ExecEvalExpr(operand, context, &is_null);

		if (test->column != RESULT_SENSOR)
			*times = is_null ? NO_TIME : time_overlap(*times, condition_times(test, value));
		else if (!is_null)
			texts = condition_add_texts(texts, operand->expr, value);
	}
	if (test->column == RESULT_SENSOR)
		narrow->sensors = lappend(narrow->sensors, texts);
}

/* The node above has refused a negative one. A NULL count is no limit, and a NULL offset 0. */
static uint64
limit_of(List *parts, ExprContext *context)
{
	uint64 sum = 0;
	ListCell *cell;

	foreach (cell, parts)
	{
		bool is_null;
		Datum value = ExecEvalExpr(lfirst(cell), context, &is_null);

		if (is_null && foreach_current_index(cell) == 0)
			return PG_UINT64_MAX;
		sum += is_null ? 0 : Max(DatumGetInt64(value), 0);
	}
	return parts != NIL ? sum : PG_UINT64_MAX;
}

static void
call_function(narrowed_scan *scan)
{
	ExprContext *context = scan->base.ss.ps.ps_ExprContext;
	ReturnSetInfo result = {.type = T_ReturnSetInfo,
	                        .econtext = context,
	                        .expectedDesc = scan->stored->tts_tupleDescriptor,
	                        .allowedModes =
	                            SFRM_Materialize | (scan->goes_back ? SFRM_Materialize_Random : 0)};
	narrowing narrow = narrowing_none();
	PgStat_FunctionCallUsage usage;
	ListCell *cell, *operands;
	MemoryContext caller;
	FunctionCallInfo info;

	MemoryContextReset(scan->values);
	caller = MemoryContextSwitchTo(scan->values);
	info = palloc(SizeForFunctionCallInfo(list_length(scan->arguments)));
	InitFunctionCallInfoData(*info, &scan->function, list_length(scan->arguments),
	                         scan->call->inputcollid, (Node *) &narrow, (Node *) &result);
	foreach (cell, scan->arguments)
	{
		NullableDatum *argument = &info->args[foreach_current_index(cell)];

		argument->value = ExecEvalExpr(lfirst(cell), context, &argument->isnull);
	}

	/* Once narrow calls have taken as long as a whole one would, that serves all that follow. */
	scan->is_whole = scan->calls_left-- <= 0;
	if (!scan->is_whole)
	{
		forboth(cell, scan->conditions, operands, scan->operands)
			add_condition(&narrow, lfirst(cell), lfirst(operands), context);
		narrow.limit = limit_of(scan->limit, context);
	}
	pgstat_init_function_usage(info, &usage);
	FunctionCallInvoke(info);
	pgstat_end_function_usage(&usage, true);
	scan->rows = result.setResult;
	MemoryContextSwitchTo(caller);
}

static TupleTableSlot *
next_row(ScanState *node)
{
	narrowed_scan *scan = (narrowed_scan *) node;
	TupleTableSlot *row = ExecClearTuple(node->ss_ScanTupleSlot);
	int columns = row->tts_tupleDescriptor->natts;

	if (scan->rows == NULL)
		call_function(scan);
	if (!tuplestore_gettupleslot(scan->rows, ScanDirectionIsForward(node->ps.state->es_direction),
	                             false, scan->stored))
		return row;
	slot_getallattrs(scan->stored);
	memcpy(row->tts_values, scan->stored->tts_values, columns * sizeof(Datum));
	memcpy(row->tts_isnull, scan->stored->tts_isnull, columns * sizeof(bool));
	return ExecStoreVirtualTuple(row);
}

static bool
needs_no_recheck(ScanState *node, TupleTableSlot *row)
{
	return true;
}

static TupleTableSlot *
run_scan(CustomScanState *node)
{
	return ExecScan(&node->ss, next_row, needs_no_recheck);
}

static void
end_scan(CustomScanState *node)
{
	narrowed_scan *scan = (narrowed_scan *) node;

	ExecClearTuple(scan->stored);
	if (scan->rows != NULL)
		tuplestore_end(scan->rows);
	scan->rows = NULL;
}

static void
restart_scan(CustomScanState *node)
{
	narrowed_scan *scan = (narrowed_scan *) node;
	const Bitmapset *changed = node->ss.ps.chgParam;
	bool is_new_call =
		changed != NULL && (scan->has_subplan || bms_overlap(changed, scan->call_parameters));

	ExecScanReScan(&node->ss);
	if (is_new_call)
		scan->calls_left = most_calls(node);
	if (is_new_call || (changed != NULL && !scan->is_whole))
		end_scan(node);
	else if (scan->rows != NULL)
		tuplestore_rescan(scan->rows);
}

static void
explain_scan(CustomScanState *node, List *ancestors, ExplainState *state)
{
	List *context = set_deparse_context_plan(state->deparse_cxt, node->ss.ps.plan, ancestors);
	List *clauses = plan_part(node, NARROWED_CLAUSES), *limit = plan_part(node, NARROWED_LIMIT);

	if (state->verbose)
		ExplainPropertyText(
			"Function Call",
			deparse_expression(plan_part(node, NARROWED_CALL), context, true, false), state);
	if (clauses != NIL)
		ExplainPropertyText("Passed Down",
		                    deparse_expression((Node *) make_ands_explicit(clauses), context,
		                                       state->verbose, false),
		                    state);
	if (limit != NIL)
		ExplainPropertyText("Passed Limit",
		                    deparse_expression(linitial(limit), context, false, false), state);
	if (list_length(limit) > 1)
		ExplainPropertyText("Passed Offset",
		                    deparse_expression(lsecond(limit), context, false, false), state);
}

static Node *
create_state(CustomScan *plan)
{
	static const CustomExecMethods execution = {.CustomName = "opst",
	                                            .BeginCustomScan = begin_scan,
	                                            .ExecCustomScan = run_scan,
	                                            .EndCustomScan = end_scan,
	                                            .ReScanCustomScan = restart_scan,
	                                            .ExplainCustomScan = explain_scan};
	narrowed_scan *scan = palloc0(sizeof(narrowed_scan));

	NodeSetTag(scan, T_CustomScanState);
	scan->base.methods = &execution;
	return (Node *) scan;
}

const CustomScanMethods *
narrowed_scan_methods(table_call call)
{
	static const CustomScanMethods find = {"op_find", create_state};
	static const CustomScanMethods series = {"op_series", create_state};

	return call == CALL_FIND ? &find : &series;
}

void
narrowed_scan_install(void)
{
	RegisterCustomScanMethods(narrowed_scan_methods(CALL_FIND));
	RegisterCustomScanMethods(narrowed_scan_methods(CALL_SERIES));
}
