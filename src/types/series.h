/* opseries as a Datum: opening one to read, and making one. */
#ifndef OPST_SERIES_H
#define OPST_SERIES_H

#include "server/compat.h"
#include "datatype/timestamp.h"

#include "core/store/store.h"
#include "server/scope.h"

/* A value out of line is fetched only as far as it is read. Buffers go in the current context. */
extern void series_open(store_reader *reader, Datum series);

/* The same with the whole value in memory, for reading values in any order. */
extern void series_open_whole(store_reader *reader, Datum series);

/* NaN is a gap and `times` may be NULL. Refuses too many points, and times that decrease. */
extern Datum series_make(const double *values, const TimestampTz *times, int64 length);

/* Sorts by time first, stably. `local` times are timestamps, to be read in the TimeZone setting. */
extern Datum series_make_sorted(FunctionCallInfo fcinfo, const double *values,
                                const TimestampTz *times, uint32 length, bool local);
extern void series_notice_equal_times(FunctionCallInfo fcinfo, TimestampTz time);
extern void series_refuse_null_time(int64 point) __attribute__((noreturn));

/* Refuses a length past the limit, for callers that can tell before they allocate. */
extern void series_check_length(int64 length, bool timed);

/* Refuses an untimed series, unless it is empty, on behalf of the named SQL function. */
extern void series_require_times(const store_reader *reader, const char *function);

/* Refuses a bigint that float8 would round. */
extern double series_value_of_bigint(int64 number);

/*
 * The checks behind those refusals, for input functions. With a `soft` context they return false.
 */
extern bool series_length_fits(int64 length, bool timed, Node *soft);
extern bool series_times_rise(const TimestampTz *times, int64 length, Node *soft);
extern bool series_bigint_fits(int64 number, Node *soft);

#endif
