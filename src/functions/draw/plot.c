/* Sorts a series' points into columns, and draws those as a line. */
#include "postgres.h"

#include <math.h>

#include "datatype/timestamp.h"

#include "functions/support/call.h"
#include "functions/draw/plot.h"

#define MAX_SIZE 10000

int
plot_check_size(int32 size, const char *name)
{
	call_at_least(size, 1, name, "Leave it out for the default.");
	if (size > MAX_SIZE)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		                errmsg("%s must be at most %d, not %d", name, MAX_SIZE, size),
		                errhint("Draw the series in parts, with op_slice.")));
	return size;
}

int
plot_column_at(const plot *drawing, double place)
{
	double column = (place - drawing->origin) * drawing->columns_a_unit;

	/*
	 * With room to spare the first and last points take the edges; without, all columns are even.
	 */
	if (drawing->series.length <= (uint32) drawing->count)
		column += 0.5;
	return (int) Max(0, Min(column, drawing->count - 1));
}

static inline int
column_of(plot *drawing, uint32 position)
{
	return plot_column_at(
		drawing, drawing->by_time ? (double) store_time_at(&drawing->series, position) : position);
}

int
plot_column_of(plot *drawing, uint32 position)
{
	return column_of(drawing, position);
}

static void
choose_axis(plot *drawing, bool by_time)
{
	store_reader *series = &drawing->series;
	bool roomy = series->length <= (uint32) drawing->count;
	double span = series->length - (roomy ? 1.0 : 0.0);

	drawing->origin = 0;
	drawing->by_time = false;
	if (by_time && series->timed)
	{
		TimestampTz first = store_time_at(series, 0);
		TimestampTz last = store_time_at(series, series->length - 1);

		if (!TIMESTAMP_NOT_FINITE(first) && !TIMESTAMP_NOT_FINITE(last) &&
		    (double) first < (double) last)
		{
			drawing->by_time = true;
			drawing->origin = (double) first;
			span = (double) last - (double) first;
		}
	}
	drawing->columns_a_unit = (drawing->count - (roomy ? 1 : 0)) / Max(span, 1);
}

static void
add_point(plot *drawing, plot_column *column, double value)
{
	if (isnan(value))
	{
		column->gaps++;
		column->gap_after = true;
		return;
	}
	if (column->points++ == 0)
		column->first = column->low = column->high = value;
	column->last = value;
	column->low = Min(column->low, value);
	column->high = Max(column->high, value);
	column->gap_before |= column->gap_after;
	column->gap_after = false;
	if (isfinite(value))
	{
		drawing->low = Min(drawing->low, value);
		drawing->high = Max(drawing->high, value);
	}
}

void
plot_fill(plot *drawing, int columns, bool by_time)
{
	store_cursor at;

	drawing->count = columns;
	drawing->columns = HOST_NEW_ZERO(plot_column, columns);
	drawing->low = INFINITY;
	drawing->high = -INFINITY;
	choose_axis(drawing, by_time);
	for (store_begin(&at, &drawing->series); store_next(&at);)
		add_point(drawing, &drawing->columns[column_of(drawing, at.position)], at.value);
}

double
plot_level(const plot *drawing, double value)
{
	/* Halved only if need be: the range of two finite values can overflow. */
	double scale = isinf(drawing->high - drawing->low) ? 0.5 : 1;

	if (isinf(value))
		return value > 0;
	if (drawing->low == drawing->high)
		return 0.5;
	return (value * scale - drawing->low * scale) / (drawing->high * scale - drawing->low * scale);
}

double
plot_y(const plot *drawing, int height, double value)
{
	double margin = Min(3, height / 4.0);

	return margin + (1 - plot_level(drawing, value)) * (height - 2 * margin);
}

/* A column's first, lowest, highest and last values cover the pixels that all its points would. */
void
plot_write_line(const plot *drawing, StringInfo out, int height)
{
	bool pen_is_down = false;

	appendStringInfoString(out, "<path fill=\"none\" stroke=\"#1f5fa8\" stroke-width=\"1.2\" "
	                            "stroke-linejoin=\"round\" stroke-linecap=\"round\" d=\"");
	for (int x = 0; x < drawing->count; x++)
	{
		const plot_column *column = &drawing->columns[x];

		if (column->points > 0)
		{
			bool joined = pen_is_down && !column->gap_before;

			/* The stroke of no length makes a lone point a dot. */
			appendStringInfo(out, joined ? "L%d.5 %.1f" : "M%d.5 %.1fh0", x,
			                 plot_y(drawing, height, column->first));
			if (column->low < column->high)
				appendStringInfo(out, "V%.1fV%.1fV%.1f", plot_y(drawing, height, column->low),
				                 plot_y(drawing, height, column->high),
				                 plot_y(drawing, height, column->last));
		}
		if (column->points + column->gaps > 0)
			pen_is_down = column->gaps == 0 || (column->points == 1 && !column->gap_after);
	}
	appendStringInfoString(out, "\"/>");
}
