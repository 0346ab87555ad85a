/* Reads and makes one-dimensional SQL arrays. */
#ifndef OPST_ARRAYS_H
#define OPST_ARRAYS_H

#include "server/compat.h"
#include "utils/arrayaccess.h"

#include "core/base/host.h"

/* A number of a built-in type. Refuses a bigint that float8 would round. */
extern double arrays_value_of(Datum number, Oid type);

/* The elements of an array of any supported number type, with NaN for NULL. */
extern double *arrays_read_values(ArrayType *array, int *length);

/* A zeroed array with room for `present` elements, and a bitmap of NULLs if that is not all. */
extern ArrayType *arrays_create(Oid type, size_t element_bytes, uint32 length, uint32 present);

/* Refuses two arrays, named as the user knows them, whose lengths differ. */
extern void arrays_check_same_length(const char *name, int length, const char *other_name,
                                     int other_length);

/* Steps through the elements of an array of any type. */
typedef struct array_cursor
{
	array_iter iterator;
	int index;
	int16 type_length;
	bool by_value;
	char alignment;
} array_cursor;

/* Returns the number of elements. Refuses an array of two or more dimensions. */
extern int arrays_begin(array_cursor *cursor, ArrayType *array);

/* Returns false for a NULL element. */
static inline bool
arrays_next(array_cursor *cursor, Datum *element)
{
	bool is_null;

	host_tick(cursor->index);
	*element = array_iter_next(&cursor->iterator, &is_null, cursor->index++, cursor->type_length,
	                           cursor->by_value, cursor->alignment);
	return !is_null;
}

#endif
