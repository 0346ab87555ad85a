/* op_sparkline: a series as one line of block characters. */
#include "postgres.h"

#include <math.h>

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"

#include "functions/draw/plot.h"
#include "types/series.h"

#define LOWEST_BAR 0x2581
#define BARS 8
#define BLANK (-1.0)

/*
 * A cell shows whichever of its extremes is further from the middle. Any gap blanks it, unless gaps
 * are so widespread that little would be left; then it takes half.
 */
static void
choose_levels(const plot *drawing, double *levels)
{
	int with_gaps = 0;

	for (int i = 0; i < drawing->count; i++)
		with_gaps += drawing->columns[i].gaps > 0;
	for (int i = 0; i < drawing->count; i++)
	{
		const plot_column *column = &drawing->columns[i];
		double low = plot_level(drawing, column->low), high = plot_level(drawing, column->high);

		if (column->gaps >= column->points || (column->gaps > 0 && with_gaps <= drawing->count / 4))
			levels[i] = BLANK;
		else
			levels[i] = high + low >= 1 ? high : low;
	}
}

/* A column that holds the top or the bottom; one that shows it already, if there is one. */
static int
column_with(const plot *drawing, const double *levels, bool top, int other_than)
{
	int found = -1;

	for (int i = 0; i < drawing->count; i++)
	{
		const plot_column *column = &drawing->columns[i];

		if (i != other_than && column->points > 0 &&
		    plot_level(drawing, top ? column->high : column->low) == top &&
		    (found < 0 || levels[i] == top))
			found = i;
	}
	return found;
}

/* If both extremes are in one cell, the lowest moves next door, but never into a blank. */
static void
show_extremes(const plot *drawing, double *levels)
{
	int top = column_with(drawing, levels, true, -1);
	int bottom = column_with(drawing, levels, false, top);

	if (bottom < 0 && column_with(drawing, levels, false, -1) >= 0)
	{
		if (top + 1 < drawing->count && levels[top + 1] != BLANK)
			bottom = top + 1;
		else if (top > 0 && levels[top - 1] != BLANK)
			bottom = top - 1;
	}
	if (top >= 0)
		levels[top] = 1;
	if (bottom >= 0)
		levels[bottom] = 0;
}

SCOPED_FUNCTION(op_sparkline, RETURNS_VARLENA)
{
	uint32 width = plot_check_size(PG_GETARG_INT32(1), "width");
	StringInfoData line;
	double *levels;
	plot drawing;

	series_open(&drawing.series, PG_GETARG_DATUM(0));
	plot_fill(&drawing, (int) Min(width, drawing.series.length), false);
	levels = HOST_NEW(double, drawing.count);
	choose_levels(&drawing, levels);
	show_extremes(&drawing, levels);
	initStringInfo(&line);
	for (int i = 0; i < drawing.count; i++)
	{
		unsigned char bar[MAX_MULTIBYTE_CHAR_LEN + 1] = " ";

		if (levels[i] != BLANK)
			unicode_to_utf8(LOWEST_BAR + (int) (levels[i] * (BARS - 1) + 1e-9), bar);
		appendStringInfoString(&line, (char *) bar);
	}
	PG_RETURN_TEXT_P(cstring_to_text(pg_any_to_server(line.data, line.len, PG_UTF8)));
}
