/*
 * Ordering and hashing of both types. They go by the points and not by the stored bytes, so that
 * indexes and hash partitions stay valid if a later release stores the same series differently.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "utils/float.h"

#include "types/pattern.h"
#include "types/series.h"

#define CHUNK_POINTS 512

static int
compare_numbers(int64 a, int64 b)
{
	return (a > b) - (a < b);
}

static int
compare_open_series(store_reader *a, store_reader *b)
{
	uint32 shared = Min(a->length, b->length);
	int order = 0;

	for (uint32 start = 0; start < shared && order == 0; start += CHUNK_POINTS)
	{
		double x[CHUNK_POINTS], y[CHUNK_POINTS];
		uint32 count = Min(CHUNK_POINTS, shared - start);

		store_read_values(a, start, count, x);
		store_read_values(b, start, count, y);
		for (uint32 i = 0; i < count && order == 0; i++)
			order = float8_gt(x[i], y[i]) - float8_lt(x[i], y[i]);
	}
	if (order == 0)
		order = compare_numbers(a->length, b->length);
	if (order == 0)
		order = compare_numbers(a->timed, b->timed);
	for (uint32 i = 0; a->timed && i < shared && order == 0; host_tick(i++))
		order = compare_numbers(store_time_at(a, i), store_time_at(b, i));
	return order;
}

/* By values with gaps last, then length, then times. Sorts call this, so it frees what it takes. */
static int
compare_series(FunctionCallInfo fcinfo)
{
	store_reader a, b;
	int order;

	series_open(&a, PG_GETARG_DATUM(0));
	series_open(&b, PG_GETARG_DATUM(1));
	order = compare_open_series(&a, &b);
	store_close(&a);
	store_close(&b);
	return order;
}

static int
compare_patterns(FunctionCallInfo fcinfo)
{
	struct varlena *first = PG_GETARG_VARLENA_PP(0), *second = PG_GETARG_VARLENA_PP(1);
	code_run a = pattern_open(first), b = pattern_open(second);
	int order = 0;

	for (uint32 i = 0; i < Min(a.count, b.count) && order == 0; host_tick(i++))
		order = compare_numbers(pattern_rank_at(&a, i), pattern_rank_at(&b, i));
	PG_FREE_IF_COPY(first, 0);
	PG_FREE_IF_COPY(second, 1);
	return order != 0 ? order : compare_numbers(a.count, b.count);
}

static uint64
hash_onto(uint64 hash, const void *bytes, size_t size, uint64 seed)
{
	return hash * 31 + hash_bytes_extended(bytes, (int) size, seed);
}

/* With seed 0 the low half is the plain hash, as hash operator classes require. */
static uint64
hash_series(Datum value, uint64 seed)
{
	store_reader series;
	uint64 hash = 0;

	series_open(&series, value);
	for (uint32 start = 0; start < series.length; start += CHUNK_POINTS)
	{
		double values[CHUNK_POINTS];
		int64 times[CHUNK_POINTS];
		uint32 count = Min(CHUNK_POINTS, series.length - start);

		store_read_values(&series, start, count, values);
		hash = hash_onto(hash, values, count * sizeof(double), seed);
		if (series.timed)
		{
			store_read_times(&series, start, count, times);
			hash = hash_onto(hash, times, count * sizeof(int64), seed);
		}
	}
	store_close(&series);
	return hash;
}

/* A hash join holds much in the current context, and that must not count against this. */
static uint64
hash_pattern(Datum value, uint64 seed)
{
	struct varlena *pattern = PG_DETOAST_DATUM_PACKED(value);
	code_run run = pattern_open(pattern);
	uint32 *ranks = palloc(run.count * sizeof(uint32));
	uint64 hash;

	for (uint32 i = 0; i < run.count; i++)
		ranks[i] = pattern_rank_at(&run, i);
	hash = hash_onto(0, ranks, run.count * sizeof(uint32), seed);
	pfree(ranks);
	if ((Pointer) pattern != DatumGetPointer(value))
		pfree(pattern);
	return hash;
}

#define SQL_FUNCTION(name, result)                                                                 \
	OPST_FUNCTION(name);                                                                           \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		return result;                                                                             \
	}

#define COMPARISONS(type, compare, hash)                                                           \
	SQL_FUNCTION(type##_cmp, Int32GetDatum(compare(fcinfo)))                                       \
	SQL_FUNCTION(type##_eq, BoolGetDatum(compare(fcinfo) == 0))                                    \
	SQL_FUNCTION(type##_ne, BoolGetDatum(compare(fcinfo) != 0))                                    \
	SQL_FUNCTION(type##_lt, BoolGetDatum(compare(fcinfo) < 0))                                     \
	SQL_FUNCTION(type##_le, BoolGetDatum(compare(fcinfo) <= 0))                                    \
	SQL_FUNCTION(type##_gt, BoolGetDatum(compare(fcinfo) > 0))                                     \
	SQL_FUNCTION(type##_ge, BoolGetDatum(compare(fcinfo) >= 0))                                    \
	SQL_FUNCTION(type##_hash, UInt32GetDatum((uint32) hash(PG_GETARG_DATUM(0), 0)))                \
	SQL_FUNCTION(type##_hash_extended, UInt64GetDatum(hash(PG_GETARG_DATUM(0), PG_GETARG_INT64(1))))

COMPARISONS(opseries, compare_series, hash_series)
COMPARISONS(oppattern, compare_patterns, hash_pattern)
