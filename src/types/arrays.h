/* Reads SQL arrays into plain ones. */
#ifndef OPST_ARRAYS_H
#define OPST_ARRAYS_H

#include "compat.h"
#include "utils/array.h"

/* The number of elements. Refuses an array of two or more dimensions. */
extern int arrays_length(ArrayType *array);

/* The elements of an array of any supported number type, with NaN for NULL. */
extern double *arrays_read_values(ArrayType *array, int *length);

#endif
