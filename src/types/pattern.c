/* A stored pattern is a version byte, a width byte, and its dense ranks of that width. */
#include "postgres.h"

#include "core/sort.h"
#include "types/pattern.h"
#include "types/series.h"

#define PATTERN_VERSION 1
#define HEADER_BYTES 2

uint32 *
pattern_read(Datum pattern, uint32 *length)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(pattern);
	const uint8 *bytes = (const uint8 *) VARDATA_ANY(value);
	size_t size = VARSIZE_ANY_EXHDR(value);
	uint32 *ranks;
	int width;

	if (size > 0 && bytes[0] != PATTERN_VERSION)
		host_fail_version(bytes[0], PATTERN_VERSION);
	width = size > HEADER_BYTES ? bytes[1] : 0;
	if ((width != 1 && width != 2 && width != 4) || (size - HEADER_BYTES) % width != 0 ||
	    (size - HEADER_BYTES) / width > STORE_MAX_UNTIMED)
		host_fail_damaged("a pattern has the wrong size");
	*length = (size - HEADER_BYTES) / width;
	ranks = HOST_NEW(uint32, *length);
	for (uint32 i = 0; i < *length; host_tick(i++))
	{
		ranks[i] = (uint32) code_at(bytes + HEADER_BYTES, width, i);
		if (ranks[i] < 1 || ranks[i] > *length)
			host_fail_damaged("a pattern has a rank out of range");
	}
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
	for (uint32 i = 0; i < length; host_tick(i++))
		code_set(bytes + HEADER_BYTES, width, i, ranks[i]);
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

bool
pattern_exists_for(const double *values, int64 length)
{
	for (int64 i = 0; i < length; i++)
		if (isnan(values[i]))
			return false;
	return length > 0;
}

Datum
pattern_of_values(const double *values, int64 length)
{
	uint32 *ranks;
	Datum pattern;

	series_check_length(length, false);
	if (length == 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("pattern is empty"),
		                errhint("Give at least one number, as in '{1,3,2}'.")));
	for (int64 i = 0; i < length; i++)
		if (isnan(values[i]))
			ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			                errmsg("pattern has a gap at position %d", (int) i + 1),
			                errhint("Remove the NULL or NaN; no match can cover a gap.")));
	ranks = HOST_NEW(uint32, length);
	pattern = pattern_of_ranks(ranks, length, sort_rank_values(values, length, ranks));
	pfree(ranks);
	return pattern;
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
