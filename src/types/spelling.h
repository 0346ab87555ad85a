/* How numbers, gaps and spaces are written by people, Python, R, JSON writers and spreadsheets. */
#ifndef OPST_SPELLING_H
#define OPST_SPELLING_H

#include "server/compat.h"

/* The bytes of the white space character at `at`, or 0. */
extern int spelling_space(const char *at);

/* The bytes of the byte-order mark that files saved on Windows often begin with, or 0. */
extern int spelling_byte_order_mark(const char *text);

/* The bytes of a name and bracket that only wrap a number, as in np.float64(1.5), or 0. */
extern int spelling_wrapper(const char *at);

typedef enum spelling_kind
{
	SPELLING_VALUE, /* or NaN for a gap */
	SPELLING_WHOLE, /* an integer with more digits than float8 is sure to hold */
	SPELLING_OUT_OF_RANGE,
	SPELLING_UNKNOWN
} spelling_kind;

/* Reads a whole token, into *value or *whole. */
extern spelling_kind spelling_number(const char *token, size_t length, double *value, int64 *whole);

#endif
