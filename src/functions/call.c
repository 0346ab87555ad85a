/* Arguments and result rows of the SQL functions. */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"
#include "utils/tuplestore.h"

#include "functions/call.h"
#include "server/settings.h"
#include "types/pattern.h"

void
call_rows_begin(call_rows *rows, FunctionCallInfo fcinfo)
{
	InitMaterializedSRF(fcinfo, 0);
	rows->result = (ReturnSetInfo *) fcinfo->resultinfo;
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
	tuplestore_putvalues(rows->result->setResult, rows->result->setDesc, rows->values, rows->nulls);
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

match_relation
call_relation(Datum name)
{
	text *given = DatumGetTextPP(name);
	int length = (int) VARSIZE_ANY_EXHDR(given);

	for (int relation = 0; relation < (int) lengthof(names); relation++)
		if (length == (int) strlen(names[relation]) &&
		    pg_strncasecmp(VARDATA_ANY(given), names[relation], length) == 0)
			return (match_relation) relation;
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

typedef struct prepared_argument
{
	MemoryContext context;
	void *prepared; /* NULL until it is whole */
	match_relation relation;
	bool constant;
	struct varlena *key;
} prepared_argument;

/* Not get_fn_expr_arg_stable: PL/pgSQL keeps one FmgrInfo while its variables change. */
static bool
is_constant(FmgrInfo *function, int argument)
{
	List *arguments = call_arguments(function->fn_expr);

	return argument < list_length(arguments) && IsA(list_nth(arguments, argument), Const);
}

List *
call_arguments(Node *call)
{
	if (call != NULL && IsA(call, FuncExpr))
		return ((FuncExpr *) call)->args;
	if (call != NULL && IsA(call, OpExpr))
		return ((OpExpr *) call)->args;
	return NIL;
}

void *
call_prepared(FunctionCallInfo fcinfo, int argument, match_relation relation,
              void *(*prepare)(Datum value, match_relation relation))
{
	prepared_argument *cache = fcinfo->flinfo->fn_extra;
	bool usable = cache != NULL && cache->prepared != NULL && cache->relation == relation;
	struct varlena *value;
	MemoryContext caller;

	if (usable && cache->constant)
		return cache->prepared;
	value = PG_GETARG_VARLENA_PP(argument);
	if (usable && VARSIZE_ANY(value) == VARSIZE_ANY(cache->key) &&
	    memcmp(value, cache->key, VARSIZE_ANY(value)) == 0)
		return cache->prepared;

	if (cache == NULL)
	{
		cache = MemoryContextAllocZero(fcinfo->flinfo->fn_mcxt, sizeof(*cache));
		cache->context =
			AllocSetContextCreate(fcinfo->flinfo->fn_mcxt, "opst patterns", ALLOCSET_DEFAULT_SIZES);
		cache->constant = is_constant(fcinfo->flinfo, argument);
		fcinfo->flinfo->fn_extra = cache;
	}
	cache->prepared = NULL;
	MemoryContextReset(cache->context);
	caller = MemoryContextSwitchTo(cache->context);
	cache->key = memcpy(palloc(VARSIZE_ANY(value)), value, VARSIZE_ANY(value));
	cache->relation = relation;
	cache->prepared = prepare(PointerGetDatum(value), relation);
	MemoryContextSwitchTo(caller);
	return cache->prepared;
}

static void *
prepare_pattern(Datum value, match_relation relation)
{
	match_pattern *pattern = palloc(sizeof(match_pattern));

	pattern_prepare(pattern, value, relation);
	return pattern;
}

const match_pattern *
call_pattern(FunctionCallInfo fcinfo, int argument, match_relation relation)
{
	return call_prepared(fcinfo, argument, relation, prepare_pattern);
}

void
call_text(rank_text *text, store_reader *series, size_t tree_bytes)
{
	host_expect(series->length * (sizeof(uint32) + tree_bytes));
	rank_text_create(text, series->length);
	rank_text_of_series(series, text->ranks);
}
