/* Shrinks a series to columns for drawing, keeping each column's extremes. */
#ifndef OPST_CHART_H
#define OPST_CHART_H

#include "server/compat.h"
#include "lib/stringinfo.h"

#include "core/store/store.h"

typedef struct chart_column
{
	uint32 points, gaps; /* points excludes gaps */
	double first, last, low, high;
	bool gap_before, gap_after; /* whether a gap comes before its last point, or after that */
} chart_column;

typedef struct chart
{
	store_reader series;
	int count;
	chart_column *columns;
	double low, high; /* of the finite values */

	bool by_time;
	double origin, columns_a_unit;
} chart;

/* Refuses a width or height that is not from 1 to 10,000. */
extern int chart_check_size(int32 size, const char *name);

/*
 * The series must be open. Columns are spaced by time only if asked, and if it has a finite span.
 */
extern void chart_fill(chart *drawing, int columns, bool by_time);

extern int chart_column_of(chart *drawing, uint32 position);

/* From 0 at the lowest finite value to 1 at the highest; the infinities go with those. */
extern double chart_level(const chart *drawing, double value);

/* The pixel of a value, from the top of a plot. */
extern double chart_y(const chart *drawing, int height, double value);

/* An SVG path, one pixel a column. */
extern void chart_write_line(const chart *drawing, StringInfo out, int height);

#endif
