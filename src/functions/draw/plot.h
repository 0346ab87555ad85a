/* Shrinks a series to columns for drawing, keeping each column's extremes. */
#ifndef OPST_PLOT_H
#define OPST_PLOT_H

#include "server/compat.h"
#include "lib/stringinfo.h"

#include "core/store/store.h"

typedef struct plot_column
{
	uint32 points, gaps; /* points excludes gaps */
	double first, last, low, high;
	bool gap_before, gap_after; /* whether a gap comes before its last point, or after that */
} plot_column;

typedef struct plot
{
	store_reader series;
	int count;
	plot_column *columns;
	double low, high; /* of the finite values */

	bool by_time;
	double origin, columns_a_unit;
} plot;

/* Refuses a width or height that is not from 1 to 10,000. */
extern int plot_check_size(int32 size, const char *name);

/*
 * The series must be open. Columns are spaced by time only if asked, and if it has a finite span.
 */
extern void plot_fill(plot *drawing, int columns, bool by_time);

/* A place is a time if the columns are spaced by time, and otherwise a position. */
extern int plot_column_at(const plot *drawing, double place);
extern int plot_column_of(plot *drawing, uint32 position);

/* From 0 at the lowest finite value to 1 at the highest; the infinities go with those. */
extern double plot_level(const plot *drawing, double value);

/* The pixel of a value, from the top of a plot. */
extern double plot_y(const plot *drawing, int height, double value);

/* An SVG path, one pixel a column. */
extern void plot_write_line(const plot *drawing, StringInfo out, int height);

#endif
