/* The casts to op_values_argument and op_times_argument; sql/install/13_arguments.sql says why. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "types/arrays.h"
#include "types/series.h"

/* An array of the same shape and NULLs, whose 8-byte elements the caller fills. */
static ArrayType *
array_like(ArrayType *model, Oid type)
{
	size_t size =
		ARR_DATA_OFFSET(model) + sizeof(int64) * ArrayGetNItems(ARR_NDIM(model), ARR_DIMS(model));
	ArrayType *array = palloc0(size);

	memcpy(array, model, ARR_DATA_OFFSET(model));
	SET_VARSIZE(array, size);
	array->elemtype = type;
	return array;
}

static Datum
convert(FunctionCallInfo fcinfo, Oid type, Datum (*converted)(Datum element, Oid from))
{
	ArrayType *given = PG_GETARG_ARRAYTYPE_P(0), *array;
	array_cursor cursor;
	int count = arrays_begin(&cursor, given);
	Datum element, *next;

	series_check_length(count, false);
	array = array_like(given, type);
	next = (Datum *) ARR_DATA_PTR(array);
	for (int i = 0; i < count; i++)
		if (arrays_next(&cursor, &element))
			*next++ = converted(element, ARR_ELEMTYPE(given));
	PG_RETURN_ARRAYTYPE_P(array);
}

static Datum
as_value(Datum element, Oid type)
{
	return Float8GetDatum(arrays_value_of(element, type));
}

static Datum
as_local_time(Datum element, Oid type)
{
	return DirectFunctionCall1(date_timestamp, element);
}

OPST_FUNCTION(op_values_argument_from_array);
Datum
op_values_argument_from_array(PG_FUNCTION_ARGS)
{
	return convert(fcinfo, FLOAT8OID, as_value);
}

/* Local times stay local, as the array's own header records, since they must be sorted as such. */
OPST_FUNCTION(op_times_argument_from_array);
Datum
op_times_argument_from_array(PG_FUNCTION_ARGS)
{
	ArrayType *given = PG_GETARG_ARRAYTYPE_P(0);
	Oid type = ARR_ELEMTYPE(given);

	if (type == DATEOID)
		return convert(fcinfo, TIMESTAMPOID, as_local_time);
	if (type != TIMESTAMPOID && type != TIMESTAMPTZOID)
		ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH), errmsg("array does not hold times"),
		                errhint("Cast it to timestamptz[] first.")));
	PG_RETURN_ARRAYTYPE_P(given);
}
