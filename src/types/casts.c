/* Conversions between the two types and arrays. */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/timestamp.h"

#include "types/arrays.h"
#include "types/pattern.h"
#include "types/series.h"

OPST_FUNCTION(opseries_from_array);
Datum
opseries_from_array(PG_FUNCTION_ARGS)
{
	int length;
	double *values = arrays_read_values(PG_GETARG_ARRAYTYPE_P(0), &length);

	return series_make(values, NULL, length);
}

OPST_FUNCTION(opseries_from_arrays);
Datum
opseries_from_arrays(PG_FUNCTION_ARGS)
{
	array_cursor cursor;
	int time_count = arrays_begin(&cursor, PG_GETARG_ARRAYTYPE_P(0)), length;
	double *values = arrays_read_values(PG_GETARG_ARRAYTYPE_P(1), &length);
	TimestampTz *times;
	Datum element;

	arrays_check_same_length("times", time_count, "vals", length);
	series_check_length(length, true);
	times = HOST_NEW(TimestampTz, length);
	for (int i = 0; i < length; i++)
	{
		if (!arrays_next(&cursor, &element))
			series_refuse_null_time(i + 1);
		times[i] = DatumGetTimestampTz(element);
	}
	return series_make_sorted(fcinfo, values, times, length);
}

OPST_FUNCTION(oppattern_from_array);
Datum
oppattern_from_array(PG_FUNCTION_ARGS)
{
	int length;
	double *values = arrays_read_values(PG_GETARG_ARRAYTYPE_P(0), &length);

	return pattern_of_values(values, length);
}

OPST_FUNCTION(opseries_from_pattern);
Datum
opseries_from_pattern(PG_FUNCTION_ARGS)
{
	uint32 length;
	double *values = pattern_values(PG_GETARG_DATUM(0), &length);

	return series_make(values, NULL, length);
}

OPST_FUNCTION(opseries_to_array);
Datum
opseries_to_array(PG_FUNCTION_ARGS)
{
	store_reader series;
	int length, first = 1;
	double *values;
	Datum *elements;
	bool *nulls;

	series_open(&series, PG_GETARG_DATUM(0));
	length = (int) series.length;
	values = store_all_values(&series);
	elements = HOST_NEW(Datum, length);
	nulls = HOST_NEW(bool, length);
	for (int i = 0; i < length; i++)
	{
		elements[i] = Float8GetDatum(values[i]);
		nulls[i] = isnan(values[i]);
		host_tick(i);
	}
	pfree(values);
	PG_RETURN_ARRAYTYPE_P(construct_md_array(elements, nulls, 1, &length, &first, FLOAT8OID,
	                                         sizeof(float8), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
}

OPST_FUNCTION(oppattern_to_array);
Datum
oppattern_to_array(PG_FUNCTION_ARGS)
{
	uint32 length;
	uint32 *ranks = pattern_read(PG_GETARG_DATUM(0), &length);
	Datum *elements = HOST_NEW(Datum, length);

	for (uint32 i = 0; i < length; host_tick(i++))
		elements[i] = Int32GetDatum(ranks[i]);
	PG_RETURN_ARRAYTYPE_P(
		construct_array(elements, (int) length, INT4OID, sizeof(int32), true, TYPALIGN_INT));
}
