/* A stored pattern is a version byte, a width byte, and its dense ranks of that width. */
#include "postgres.h"

#include "access/parallel.h"
#include "access/xact.h"

#include "core/base/sort.h"
#include "types/pattern.h"
#include "types/series.h"

#define PATTERN_VERSION 1
#define HEADER_BYTES 2

code_run
pattern_open(const struct varlena *value)
{
	const uint8 *bytes = (const uint8 *) VARDATA_ANY(value);
	size_t size = VARSIZE_ANY_EXHDR(value);
	int width;

	if (size > 0 && bytes[0] != PATTERN_VERSION)
		host_fail_version(bytes[0], PATTERN_VERSION);
	width = size > HEADER_BYTES ? bytes[1] : 0;
	if ((width != 1 && width != 2 && width != 4) || ((size - HEADER_BYTES) & (width - 1)) != 0 ||
	    size - HEADER_BYTES > (size_t) STORE_MAX_UNTIMED * width)
		host_fail_damaged("a pattern has the wrong size");
	return (code_run){.codes = bytes + HEADER_BYTES,
	                  .count = (size - HEADER_BYTES) >> __builtin_ctz(width),
	                  .width = width};
}

uint32 *
pattern_read(Datum pattern, uint32 *length)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(pattern);
	code_run run = pattern_open(value);
	uint32 *ranks = HOST_NEW(uint32, run.count);

	for (uint32 i = 0; i < run.count; i++)
		ranks[i] = pattern_rank_at(&run, i);
	*length = run.count;
	if ((Pointer) value != DatumGetPointer(pattern))
		pfree(value);
	return ranks;
}

static Datum
pattern_of_ranks(const uint32 *ranks, uint32 length, uint32 highest)
{
	int width = code_width_for(highest);
	size_t size = VARHDRSZ + HEADER_BYTES + (size_t) length * width;
	struct varlena *pattern = host_alloc(size);
	uint8 *bytes = (uint8 *) pattern + VARHDRSZ;

	SET_VARSIZE(pattern, size);
	bytes[0] = PATTERN_VERSION;
	bytes[1] = width;
	code_narrow(ranks, length, width, bytes + HEADER_BYTES);
	return PointerGetDatum(pattern);
}

Datum
pattern_of_numbers(const uint32 *numbers, uint32 length)
{
	uint32 few[64]; /* mining makes millions of short patterns */
	uint32 *ranks = length <= lengthof(few) ? few : HOST_NEW(uint32, length);
	Datum pattern = pattern_of_ranks(ranks, length, sort_rank_numbers(numbers, length, ranks));

	if (ranks != few)
		pfree(ranks);
	return pattern;
}

/* The position of the first gap, or `length`. */
static int64
first_gap(const double *values, int64 length)
{
	int64 i = 0;

	while (i < length && !isnan(values[i]))
		i++;
	return i;
}

static Datum
pattern_of_points(const double *values, int64 length)
{
	uint32 *ranks = HOST_NEW(uint32, length);
	Datum pattern = pattern_of_ranks(ranks, length, sort_rank_values(values, length, ranks));

	pfree(ranks);
	return pattern;
}

/* The statement in which a gap last made a shape NULL, and the gap's position. */
static TimestampTz gap_statement;
static int64 gap_position;

Datum
pattern_or_null(FunctionCallInfo fcinfo, const double *values, int64 length)
{
	int64 gap = first_gap(values, length);

	if (gap < length)
	{
		gap_statement = GetCurrentStatementStartTimestamp();
		gap_position = gap + 1;
	}
	if (length == 0 || gap < length)
		PG_RETURN_NULL();
	return pattern_of_points(values, length);
}

bool
pattern_is_missing(FunctionCallInfo fcinfo, int argument, const char *name)
{
	static TimestampTz told_statement;
	TimestampTz statement = GetCurrentStatementStartTimestamp();

	if (!PG_ARGISNULL(argument) || told_statement == statement || IsParallelWorker())
		return PG_ARGISNULL(argument);
	told_statement = statement;
	ereport(
		NOTICE,
		(errmsg("%s is NULL, so nothing is found", name),
	     gap_statement == statement
	         ? errdetail("Values with a NULL or NaN have no shape, and point %lld was one.",
	                     (long long) gap_position)
	         : errdetail("op_shape_agg gives NULL for no rows, and for rows with a NULL value."),
	     gap_statement == statement
	         ? errhint("Leave such rows out, or give the example's times to op_find_like.")
	         : errhint("Check the times and the sensor that choose the example's rows.")));
	return true;
}

bool
pattern_values_fit(const double *values, int64 length, Node *soft)
{
	int64 gap = first_gap(values, length);

	if (length == 0)
		ereturn(soft, false,
		        (errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("pattern is empty"),
		         errhint("Give at least one number, as in '{1,3,2}'.")));
	if (gap < length)
		ereturn(soft, false,
		        (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		         errmsg("pattern has a gap at position %d", (int) gap + 1),
		         errhint("Remove the NULL or NaN; no match can cover a gap.")));
	return series_length_fits(length, false, soft);
}

Datum
pattern_of_values(const double *values, int64 length)
{
	pattern_values_fit(values, length, NULL);
	return pattern_of_points(values, length);
}

double *
pattern_values(Datum pattern, uint32 *length)
{
	uint32 *ranks = pattern_read(pattern, length);
	double *values = HOST_NEW(double, *length);

	for (uint32 i = 0; i < *length; host_tick(i++))
		values[i] = ranks[i];
	pfree(ranks);
	return values;
}

void
pattern_prepare(match_pattern *prepared, Datum pattern, match_relation relation)
{
	uint32 length;
	uint32 *ranks = pattern_read(pattern, &length);

	match_prepare(prepared, ranks, length, relation);
	pfree(ranks);
}
