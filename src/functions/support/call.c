/* Arguments and result rows of the SQL functions. */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"
#include "utils/tuplestore.h"

#include "functions/support/call.h"
#include "server/settings.h"

/*
 * Not InitMaterializedSRF: that looks up or copies the row type on every call, in the query's
 * memory. The executor has the type already, and needs none back.
 */
void
call_rows_begin(call_rows *rows, FunctionCallInfo fcinfo)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	MemoryContext caller;

	if (result == NULL || !IsA(result, ReturnSetInfo) || result->expectedDesc == NULL ||
	    !(result->allowedModes & SFRM_Materialize))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		                errmsg("function that returns rows is called where rows cannot be taken"),
		                errhint("Call it in FROM.")));
	caller = MemoryContextSwitchTo(result->econtext->ecxt_per_query_memory);
	result->returnMode = SFRM_Materialize;
	result->setResult =
		tuplestore_begin_heap(result->allowedModes & SFRM_Materialize_Random, false, work_mem);
	MemoryContextSwitchTo(caller);
	rows->result = result;
	rows->column = 0;
}

void
call_put_time(call_rows *rows, store_reader *series, uint32 position)
{
	if (series->timed)
		call_put(rows, TimestampTzGetDatum(store_time_at(series, position)));
	else
		call_put_null(rows);
}

void
call_put_window(call_rows *rows, store_reader *series, uint32 start, uint32 length)
{
	call_put(rows, Int32GetDatum(start + 1));
	call_put(rows, Int32GetDatum(start + length));
	call_put_time(rows, series, start);
	call_put_time(rows, series, start + length - 1);
}

void
call_end_row(call_rows *rows)
{
	tuplestore_putvalues(rows->result->setResult, rows->result->expectedDesc, rows->values,
	                     rows->nulls);
	rows->column = 0;
	CHECK_FOR_INTERRUPTS();
}

bool
call_rows_allowed(uint64 count)
{
	return settings_max_rows == 0 || count <= (uint64) settings_max_rows;
}

void
call_check_rows(uint64 count, const char *hint)
{
	if (!call_rows_allowed(count))
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		                errmsg("result has more than the %d rows that opst.max_rows allows",
		                       settings_max_rows),
		                errhint("%s", hint)));
}

static const char *const names[] = {
	[MATCH_ORDER] = "order", [MATCH_CARTESIAN] = "cartesian", [MATCH_TREND] = "trend"};

const char *
call_relation_name(match_relation relation)
{
	return names[relation];
}

int
call_find_relation(Datum name)
{
	text *given = DatumGetTextPP(name);
	size_t length = VARSIZE_ANY_EXHDR(given);

	for (int relation = 0; relation < (int) lengthof(names); relation++)
		if (length == strlen(names[relation]) &&
		    pg_strncasecmp(VARDATA_ANY(given), names[relation], length) == 0)
			return relation;
	return -1;
}

match_relation
call_relation(Datum name)
{
	int relation = call_find_relation(name), length;
	text *given;

	if (relation >= 0)
		return (match_relation) relation;
	given = DatumGetTextPP(name);
	length = (int) VARSIZE_ANY_EXHDR(given);
	ereport(ERROR,
	        (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
	         errmsg("unknown relation \"%.*s\"",
	                pg_mbcliplen(VARDATA_ANY(given), length, NAMEDATALEN), VARDATA_ANY(given)),
	         errhint("Use 'order', 'cartesian' or 'trend'.")));
}

match_relation
call_relation_except(Datum name, match_relation unsupported, const char *function)
{
	match_relation relation = call_relation(name);

	if (relation == unsupported)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("%s does not support the relation '%s'", function, names[relation]),
		                errhint("Use 'order' or '%s'.",
		                        names[relation == MATCH_TREND ? MATCH_CARTESIAN : MATCH_TREND])));
	return relation;
}

int64
call_at_least(int64 number, int32 least, const char *name, const char *hint)
{
	if (number < least)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("%s must be at least %d, not %lld", name, least, (long long) number),
		                errhint("%s", hint)));
	return number;
}

List *
call_arguments(Node *call)
{
	if (call != NULL && IsA(call, FuncExpr))
		return ((FuncExpr *) call)->args;
	if (call != NULL && IsA(call, OpExpr))
		return ((OpExpr *) call)->args;
	if (call != NULL && IsA(call, ScalarArrayOpExpr))
		return ((ScalarArrayOpExpr *) call)->args;
	return NIL;
}

void
call_text(rank_text *text, store_reader *series, size_t tree_bytes)
{
	host_expect(series->length * (sizeof(uint32) + tree_bytes));
	rank_text_create(text, series->length);
	rank_text_of_series(series, text->ranks);
}
