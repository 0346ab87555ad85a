/* Matching one pattern: op_match, op_count and the operators. */
#include "postgres.h"

#include "functions/support/call.h"
#include "functions/support/prepared.h"
#include "types/series.h"

typedef struct match_rows
{
	call_rows rows;
	store_reader series;
	uint32 length;
} match_rows;

static void
put_match(void *arg, uint32 start)
{
	match_rows *out = arg;

	call_put_window(&out->rows, &out->series, start, out->length);
	call_end_row(&out->rows);
}

/* Short series come by the million and take no memory, so only longer ones get a context. */
static inline void
search(const match_pattern *pattern, store_reader *series, match_sink *sink)
{
	MemoryContext caller = series->length > BLOCK_POINTS ? scope_begin() : NULL;

	match_series(pattern, series, sink);
	if (caller != NULL)
		scope_end(caller);
}

OPST_FUNCTION(op_match);
Datum
op_match(PG_FUNCTION_ARGS)
{
	match_relation relation = call_relation(PG_GETARG_DATUM(2));
	const match_pattern *pattern;
	match_rows out;
	match_sink sink = {.disjoint = !PG_GETARG_BOOL(3), .found = put_match, .arg = &out};

	call_rows_begin(&out.rows, fcinfo);
	series_open(&out.series, PG_GETARG_DATUM(0));
	pattern = prepared_pattern(fcinfo, 1, relation, out.series.length);
	if (pattern == NULL)
		return (Datum) 0;
	out.length = pattern->length;
	search(pattern, &out.series, &sink);
	return (Datum) 0;
}

/* A scan meets the rows of a page at falling addresses, and short series wait mostly on memory. */
static inline void
prefetch_next_row(const void *value)
{
	uintptr_t size = Min(VARSIZE_ANY(value), 1024);

	for (uintptr_t back = 64; back <= size + 128; back += 64)
		__builtin_prefetch((const void *) ((uintptr_t) value - back));
}

static inline uint64
count_matches(FunctionCallInfo fcinfo, match_relation relation, match_sink *sink)
{
	const match_pattern *pattern;
	store_reader series;

	prefetch_next_row(PG_GETARG_POINTER(0));
	series_open(&series, PG_GETARG_DATUM(0));
	pattern = prepared_pattern(fcinfo, 1, relation, series.length);
	if (pattern != NULL)
		search(pattern, &series, sink);
	return sink->count;
}

OPST_FUNCTION(op_count);
Datum
op_count(PG_FUNCTION_ARGS)
{
	match_sink sink = {.disjoint = !PG_GETARG_BOOL(3)};

	PG_RETURN_INT64(count_matches(fcinfo, call_relation(PG_GETARG_DATUM(2)), &sink));
}

OPST_FUNCTION(op_contains);
Datum
op_contains(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(count_matches(fcinfo, MATCH_ORDER, &(match_sink){.first_only = true}) > 0);
}

OPST_FUNCTION(op_contains_cartesian);
Datum
op_contains_cartesian(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(count_matches(fcinfo, MATCH_CARTESIAN, &(match_sink){.first_only = true}) > 0);
}
