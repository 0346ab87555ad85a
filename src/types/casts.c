/* Conversions between the two types and arrays. */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/timestamp.h"

#include "types/arrays.h"
#include "types/pattern.h"
#include "types/series.h"

SCOPED_FUNCTION(opseries_from_array, RETURNS_VARLENA)
{
	int length;
	double *values = arrays_read_values(PG_GETARG_ARRAYTYPE_P(0), &length);

	return series_make(values, NULL, length);
}

SCOPED_FUNCTION(opseries_from_arrays, RETURNS_VARLENA)
{
	ArrayType *given = PG_GETARG_ARRAYTYPE_P(0);
	array_cursor cursor;
	int time_count = arrays_begin(&cursor, given), length;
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
	return series_make_sorted(fcinfo, values, times, length, ARR_ELEMTYPE(given) == TIMESTAMPOID);
}

SCOPED_FUNCTION(oppattern_from_array, RETURNS_VARLENA)
{
	int length;
	double *values = arrays_read_values(PG_GETARG_ARRAYTYPE_P(0), &length);

	return pattern_of_values(values, length);
}

SCOPED_FUNCTION(opseries_from_pattern, RETURNS_VARLENA)
{
	uint32 length;
	double *values = pattern_values(PG_GETARG_DATUM(0), &length);

	return series_make(values, NULL, length);
}

SCOPED_FUNCTION(opseries_to_array, RETURNS_VARLENA)
{
	store_reader series;
	uint32 present = 0;
	ArrayType *array;
	double *values;

	series_open(&series, PG_GETARG_DATUM(0));
	values = store_all_values(&series);
	for (uint32 i = 0; i < series.length; i++)
		present += !isnan(values[i]);
	array = arrays_create(FLOAT8OID, sizeof(float8), series.length, present);
	for (uint32 i = 0, k = 0; i < series.length; host_tick(i++))
	{
		if (isnan(values[i]))
			continue;
		((float8 *) ARR_DATA_PTR(array))[k++] = values[i];
		if (ARR_HASNULL(array))
			ARR_NULLBITMAP(array)[i / 8] |= 1 << i % 8;
	}
	pfree(values);
	PG_RETURN_ARRAYTYPE_P(array);
}

SCOPED_FUNCTION(oppattern_to_array, RETURNS_VARLENA)
{
	uint32 length;
	uint32 *ranks = pattern_read(PG_GETARG_DATUM(0), &length);
	ArrayType *array = arrays_create(INT4OID, sizeof(int32), length, length);

	memcpy(ARR_DATA_PTR(array), ranks, length * sizeof(int32));
	PG_RETURN_ARRAYTYPE_P(array);
}
