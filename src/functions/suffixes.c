/* op_suffixes: the suffixes of a series, in the tree's order. */
#include "postgres.h"

#include "common/pg_prng.h"
#include "lib/qunique.h"

#include "core/base/sort.h"
#include "core/sparse/suffixes.h"
#include "functions/support/call.h"
#include "types/arrays.h"
#include "types/series.h"

static int
positions_differ(const void *a, const void *b)
{
	return *(const uint32 *) a != *(const uint32 *) b;
}

/* Sorted, distinct and counted from 0. A NULL element names no position. */
static uint32 *
read_positions(ArrayType *array, uint32 length, uint32 *count)
{
	array_cursor cursor;
	int elements = arrays_begin(&cursor, array);
	uint32 *positions = HOST_NEW(uint32, elements);
	uint64 *scratch = HOST_NEW(uint64, elements);
	Datum element;

	*count = 0;
	for (int i = 0; i < elements; i++)
	{
		if (!arrays_next(&cursor, &element))
			continue;
		if (DatumGetInt32(element) < 1 || DatumGetInt32(element) > (int32) length)
			ereport(ERROR,
			        (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			         errmsg("position %d is out of range", DatumGetInt32(element)),
			         errhint("Positions start at 1, and the series has %u points.", length)));
		positions[(*count)++] = DatumGetInt32(element) - 1;
	}
	sort_by_tag(scratch, positions, *count);
	pfree(scratch);
	*count = qunique(positions, *count, sizeof(uint32), positions_differ);
	return positions;
}

/* The result does not depend on it, so the function is immutable all the same. */
static uint64
random_modulus(void)
{
	return pg_prng_uint64(&pg_global_prng_state) >> 2 | UINT64CONST(1) << 62 | 1;
}

SCOPED_FUNCTION(op_suffixes, RETURNS_VALUE)
{
	uint32 *positions = NULL, count = 0;
	match_relation relation;
	store_reader series;
	suffix_tree sorted;
	call_rows rows;

	call_rows_begin(&rows, fcinfo);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(2))
		return (Datum) 0;
	relation = call_relation_except(PG_GETARG_DATUM(2), MATCH_CARTESIAN, "op_suffixes");
	series_open(&series, PG_GETARG_DATUM(0));
	if (!PG_ARGISNULL(1))
		positions = read_positions(PG_GETARG_ARRAYTYPE_P(1), series.length, &count);
	if (relation == MATCH_ORDER)
		suffixes_by_order(&sorted, &series, positions, count);
	else
		suffixes_by_trend(&sorted, &series, positions, count, random_modulus);
	for (uint32 i = 0; i < sorted.count; i++)
	{
		call_put(&rows, Int32GetDatum(i + 1));
		call_put(&rows, Int32GetDatum(sorted.starts[i] + 1));
		call_put(&rows, Int32GetDatum(sorted.common[i]));
		call_end_row(&rows);
	}
	return (Datum) 0;
}
