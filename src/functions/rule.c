/* op_match_rule: the windows that obey a rule, which may leave some pairs free. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "core/match/rule.h"
#include "functions/support/call.h"
#include "functions/support/prepared.h"
#include "types/series.h"
#include "types/spelling.h"

#define QUOTED_BYTES 30

typedef struct rule_rows
{
	call_rows rows;
	store_reader series; /* not the one being searched, whose values must stay put */
	uint32 length;
	ArrayType *values;
} rule_rows;

static void
refuse_rule(const char *rule, const char *place, rule_fault fault)
{
	static const char *const causes[] = {
		[RULE_NEEDS_POINT] = "expected a point, which is one letter from a to z",
		[RULE_NEEDS_COMPARISON] = "expected <, <=, =, >= or >",
		[RULE_NEEDS_JOINER] = "expected a comparison, a comma or \"and\"",
		[RULE_NEVER_HOLDS] = "with this comparison, it can never hold"};
	int shown = pg_mbcliplen(place, (int) strnlen(place, QUOTED_BYTES + 4), QUOTED_BYTES);

	ereport(ERROR, (errcode(fault == RULE_NEVER_HOLDS ? ERRCODE_INVALID_PARAMETER_VALUE
	                                                  : ERRCODE_INVALID_TEXT_REPRESENTATION),
	                errmsg("invalid rule at character %d: %s",
	                       pg_mbstrlen_with_len(rule, (int) (place - rule)) + 1, causes[fault]),
	                shown > 0 ? errdetail("The text there is \"%.*s\".", shown, place)
	                          : errdetail("The text ends there."),
	                errhint("A rule is like 'a < b > c, c < a', or is one of 'V', 'peak', 'W', "
	                        "'M', 'head and shoulders' and 'inverse head and shoulders'.")));
}

static void *
make_rule(Datum value, match_relation relation)
{
	match_pattern *pattern = palloc(sizeof(match_pattern));
	char *rule = TextDatumGetCString(value), *plain = pstrdup(rule);
	rule_fault fault;
	size_t place;

	/* Every kind of space becomes as many plain ones, so that places stay. */
	memset(plain, ' ', spelling_byte_order_mark(plain));
	for (char *at = plain; *at != '\0'; host_tick(at - plain), at += pg_mblen(at))
		memset(at, ' ', spelling_space(at));
	fault = rule_read(plain, pattern, &place);
	if (fault != RULE_SOUND)
		refuse_rule(rule, rule + place, fault);
	pfree(plain);
	pfree(rule);
	return pattern;
}

static void
put_match(void *arg, uint32 start)
{
	rule_rows *out = arg;

	store_read_values(&out->series, start, out->length, (double *) ARR_DATA_PTR(out->values));
	call_put_window(&out->rows, &out->series, start, out->length);
	call_put(&out->rows, PointerGetDatum(out->values));
	call_end_row(&out->rows);
}

SCOPED_FUNCTION(op_match_rule, RETURNS_VALUE)
{
	const match_pattern *rule = prepared_argument(fcinfo, 1, MATCH_ORDER, make_rule);
	Datum zeros[RULE_MAX_POINTS] = {0};
	store_reader searched;
	rule_rows out;

	call_rows_begin(&out.rows, fcinfo);
	out.length = rule->length;
	out.values = construct_array(zeros, (int) rule->length, FLOAT8OID, sizeof(float8),
	                             FLOAT8PASSBYVAL, TYPALIGN_DOUBLE);
	series_open(&out.series, PG_GETARG_DATUM(0));
	series_open(&searched, PG_GETARG_DATUM(0));
	match_series(rule, &searched,
	             &(match_sink){.disjoint = !PG_GETARG_BOOL(2), .found = put_match, .arg = &out});
	return (Datum) 0;
}
