/*
 * Notices a sensor with many rows at equal times. Mostly that is two series, and a forgotten key.
 */
#ifndef OPST_TABLE_EQUAL_TIMES_H
#define OPST_TABLE_EQUAL_TIMES_H

#include "tables/source/chunk.h"
#include "tables/source/source.h"

/* A sink that looks at the start of each chunk, and passes it on unless `next` is NULL. */
typedef struct tie_watch
{
	point_sink sink;
	point_sink *next;
	const sensor_kind *kind;
	Datum current;

	/* The first sensor that had many, and where. */
	bool is_found;
	Datum key;
	time_range times;
} tie_watch;

/* Zero it before its first use. What it has found stays. */
extern point_sink *tie_watch_begin(tie_watch *watch, const sensor_kind *kind, point_sink *next);

/* Raises the NOTICE if it is due, once for a table in a statement. */
extern void tie_watch_report(const tie_watch *watch, source_table *source);

#endif
