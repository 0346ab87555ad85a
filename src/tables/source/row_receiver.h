/* Takes the rows of a query on a source, and turns them into points. */
#ifndef OPST_ROW_RECEIVER_H
#define OPST_ROW_RECEIVER_H

#include "tcop/dest.h"

#include "tables/source/ranges.h"
#include "tables/source/row_sort.h"
#include "tables/source/source.h"

/* What a caller may want to know as the rows go by. Any of the functions may be NULL. */
typedef struct row_hooks row_hooks;
struct row_hooks
{
	/* A value that float8 cannot hold, which then counts as a gap. Without this it is an error. */
	void (*bad_value)(row_hooks *hooks, Datum key, int64 time);

	/* A series with no times. Without this it is an error. */
	void (*untimed)(row_hooks *hooks, Datum key, Datum series);

	/* For each row, the partition that has it. */
	void (*placed)(row_hooks *hooks, Oid table, int64 time);

	/* Fills the sort in some other way than by reading the rows, or returns false. */
	bool (*fetch)(row_hooks *hooks, row_sort *sort);

	/* Every so often, with the rows read so far. */
	void (*progress)(row_hooks *hooks, uint64 rows);

	/* Nearly all the sensors are wanted, and the rows of any other do no harm. */
	bool takes_any_sensor;

	bool is_read_again; /* the sorted rows will be gone through more than once */
};

/* For counting rows: these ignore a bad value. */
extern row_hooks row_hooks_lenient;

typedef struct point_taker
{
	void (*add)(void *arg, Datum key, int64 time, double value);
	void *arg;
} point_taker;

/* The query's columns are the source's in order of role, and then tableoid if `placed` wants it. */
typedef struct row_receiver
{
	DestReceiver base;
	source_table *source;
	point_taker points;
	row_hooks *hooks;
	const time_list *skipped; /* times that another query reads, or NULL */
	time_range wanted;
	Datum only; /* if not 0, the one compound key whose rows are wanted */
	uint64 rows;
	MemoryContext home, scratch;
} row_receiver;

extern void row_receiver_begin(row_receiver *receiver, source_table *source, point_taker points,
                               row_hooks *hooks);

/* For a row that does not come from a query. */
extern void row_receiver_take(row_receiver *receiver, const Datum *values, const bool *nulls);

/* Says which row has a value that float8 cannot hold. */
extern void row_report_bad_value(int level, source_table *source, Datum key, int64 time);

#endif
