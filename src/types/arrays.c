/* Reads and makes one-dimensional SQL arrays. */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "types/arrays.h"
#include "types/series.h"

int
arrays_begin(array_cursor *cursor, ArrayType *array)
{
	if (ARR_NDIM(array) > 1)
		ereport(ERROR, (errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
		                errmsg("array has %d dimensions, but must have one", ARR_NDIM(array)),
		                errhint("Flatten it with ARRAY(SELECT unnest(...)).")));
	get_typlenbyvalalign(ARR_ELEMTYPE(array), &cursor->type_length, &cursor->by_value,
	                     &cursor->alignment);
	array_iter_setup(&cursor->iterator, (AnyArrayType *) array);
	cursor->index = 0;
	return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
}

/* construct_md_array cannot be cancelled, and would take a second over the longest series. */
ArrayType *
arrays_create(Oid type, size_t element_bytes, uint32 length, uint32 present)
{
	size_t header = present < length ? ARR_OVERHEAD_WITHNULLS(1, length) : ARR_OVERHEAD_NONULLS(1);
	ArrayType *array;

	if (length == 0)
		return construct_empty_array(type);
	array = host_alloc_zero(header + present * element_bytes);
	SET_VARSIZE(array, header + present * element_bytes);
	array->ndim = 1;
	array->dataoffset = present < length ? (int32) header : 0;
	array->elemtype = type;
	ARR_DIMS(array)[0] = (int) length;
	ARR_LBOUND(array)[0] = 1;
	return array;
}

void
arrays_check_same_length(const char *name, int length, const char *other_name, int other_length)
{
	if (length != other_length)
		ereport(ERROR, (errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
		                errmsg("\"%s\" has %d elements but \"%s\" has %d", name, length, other_name,
		                       other_length),
		                errhint("Give one element of each for every point.")));
}

static double
value_of_numeric(Datum element)
{
	/* Unpacked here, or the conversion would leave a copy of every element behind. */
	struct varlena *number = PG_DETOAST_DATUM(element);
	double value = DatumGetFloat8(DirectFunctionCall1(numeric_float8, PointerGetDatum(number)));

	if ((Pointer) number != DatumGetPointer(element))
		pfree(number);
	return value;
}

double
arrays_value_of(Datum element, Oid type)
{
	switch (type)
	{
		case INT2OID:
			return DatumGetInt16(element);
		case INT4OID:
			return DatumGetInt32(element);
		case INT8OID:
			return series_value_of_bigint(DatumGetInt64(element));
		case FLOAT4OID:
			return DatumGetFloat4(element);
		case FLOAT8OID:
			return DatumGetFloat8(element);
		case NUMERICOID:
			return value_of_numeric(element);
		default:
			ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH),
			                errmsg("array of %s does not hold numbers", format_type_be(type)),
			                errhint("Cast it to float8[] first.")));
	}
}

double *
arrays_read_values(ArrayType *array, int *length)
{
	Oid type = getBaseType(ARR_ELEMTYPE(array));
	array_cursor cursor;
	double *values;
	Datum element;

	*length = arrays_begin(&cursor, array);
	series_check_length(*length, false);
	values = HOST_NEW(double, *length);
	for (int i = 0; i < *length; i++)
		values[i] = arrays_next(&cursor, &element) ? arrays_value_of(element, type) : NAN;
	return values;
}
