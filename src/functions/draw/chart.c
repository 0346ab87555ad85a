/*
 * op_chart. It brings its own background, so that it reads the same on a light page and a dark one.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/rangetypes.h"
#include "utils/timestamp.h"

#include "functions/support/call.h"
#include "functions/draw/plot.h"
#include "functions/draw/ticks.h"
#include "types/arrays.h"
#include "types/series.h"

#define MOST_TITLE_CHARACTERS 1000

/* In pixels. A character's width is a guess that holds for common fonts. */
#define LEAST_WIDTH 200
#define LEAST_HEIGHT 100
#define LABEL_CHARACTER 7
#define TITLE_CHARACTER 8
#define MARGIN 12
#define TITLE_ROOM 22
#define TIME_LABEL_ROOM 26
#define BETWEEN_VALUES 28
#define BETWEEN_TIMES 84

typedef struct chart
{
	plot drawing;
	StringInfoData out;
	int width;
	int left, top, plot_width, plot_height;
} chart;

/* As plain ASCII, which means the same in any encoding. What XML forbids becomes a space. */
static void
write_text(StringInfo out, const char *words, int most)
{
	const unsigned char *at =
		(const unsigned char *) pg_server_to_any(words, (int) strlen(words), PG_UTF8);

	for (; *at != '\0' && most-- > 0; at += pg_utf_mblen(at))
	{
		pg_wchar code = utf8_to_unicode(at);

		if (code < ' ' || code == 0xFFFE || code == 0xFFFF)
			appendStringInfoChar(out, ' ');
		else if (code > '~' || strchr("<>&\"'", (int) code) != NULL)
			appendStringInfo(out, "&#%u;", code);
		else
			appendStringInfoChar(out, (char) code);
	}
	if (*at != '\0')
		appendStringInfoString(out, "&#8230;");
}

static void
write_title(chart *svg, const char *title)
{
	if (pg_mbstrlen(title) > MOST_TITLE_CHARACTERS)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		                errmsg("title must have at most %d characters", MOST_TITLE_CHARACTERS),
		                errhint("Shorten it with left().")));
	appendStringInfoString(&svg->out, "<title>");
	write_text(&svg->out, title, MOST_TITLE_CHARACTERS);
	appendStringInfo(&svg->out, "</title><text x=\"%d\" y=\"%d\" font-size=\"14\" fill=\"#111\">",
	                 MARGIN, MARGIN + 10);
	write_text(&svg->out, title, (svg->width - 2 * MARGIN) / TITLE_CHARACTER);
	appendStringInfoString(&svg->out, "</text>");
}

/* Counts, as differences from the column before, the ranges that cover each column. */
static int *
cover_of(FunctionCallInfo fcinfo, plot *drawing, ArrayType *marks)
{
	TypeCacheEntry *type = range_get_typcache(fcinfo, ARR_ELEMTYPE(marks));
	ArrayIterator each = array_create_iterator(marks, 0, NULL);
	int *cover = HOST_NEW_ZERO(int, drawing->count + 1);
	bool is_null, is_empty;
	Datum range;

	for (uint64 step = 0; array_iterate(each, &range, &is_null); host_tick(step++))
	{
		RangeBound lower, upper;
		int64 first, last;

		if (is_null)
			continue;
		range_deserialize(type, DatumGetRangeTypeP(range), &lower, &upper, &is_empty);
		first = lower.infinite ? 1 : Max(DatumGetInt32(lower.val), 1);
		last = Min(upper.infinite ? PG_INT32_MAX : (int64) DatumGetInt32(upper.val) - 1,
		           (int64) drawing->series.length);
		if (is_empty || first > last)
			continue;
		cover[plot_column_of(drawing, first - 1)]++;
		cover[plot_column_of(drawing, last - 1) + 1]--;
	}
	return cover;
}

static int
column_of_time(plot *drawing, TimestampTz time, bool is_end)
{
	if (drawing->by_time)
		return plot_column_at(drawing, (double) time);
	return plot_column_of(drawing, store_points_before(&drawing->series, time, is_end) - is_end);
}

/* The same for pairs of times. Those with a NULL, or beside the series, are left out. */
static int *
cover_of_times(plot *drawing, ArrayType *starts, ArrayType *ends)
{
	store_reader *series = &drawing->series;
	int *cover = HOST_NEW_ZERO(int, drawing->count + 1);
	array_cursor each_start, each_end;
	int count = arrays_begin(&each_start, starts);

	series_require_times(series, "op_chart with starts and ends");
	if (arrays_begin(&each_end, ends) != count)
		ereport(ERROR,
		        (errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
		         errmsg("starts and ends have different lengths"),
		         errhint("Give array_agg(start_time) and array_agg(end_time) of the same rows.")));
	for (int i = 0; i < count && series->length > 0; host_tick(i++))
	{
		Datum start, end;
		bool has_start = arrays_next(&each_start, &start);
		int first, last;

		if (!arrays_next(&each_end, &end) || !has_start ||
		    Max(DatumGetTimestampTz(start), store_time_at(series, 0)) >
		        Min(DatumGetTimestampTz(end), store_time_at(series, series->length - 1)))
			continue;
		first = column_of_time(drawing, DatumGetTimestampTz(start), false);
		last = column_of_time(drawing, DatumGetTimestampTz(end), true);
		cover[Min(first, last)]++;
		cover[Max(first, last) + 1]--;
	}
	return cover;
}

/* A pixel more on each side keeps a single point's band in sight. */
static void
write_marks(chart *svg, const int *cover)
{
	for (int x = 0, depth = 0, first = 0; x <= svg->plot_width; depth += cover[x++])
		if (depth == 0)
			first = x;
		else if (depth + cover[x] == 0)
			appendStringInfo(&svg->out,
			                 "<rect x=\"%d\" width=\"%d\" height=\"%d\" fill=\"#ffd591\"/>",
			                 first - 1, x - first + 2, svg->plot_height);
}

static void
write_value_axis(chart *svg, List *ticks)
{
	ListCell *cell;

	foreach (cell, ticks)
	{
		const tick *at = lfirst(cell);
		double y = plot_y(&svg->drawing, svg->plot_height, at->place);

		appendStringInfo(&svg->out,
		                 "<path d=\"M0 %.1fH%d\" stroke=\"#000\" stroke-opacity=\".12\"/>"
		                 "<text x=\"-6\" y=\"%.1f\" text-anchor=\"end\">%s</text>",
		                 y, svg->plot_width, y + 4, at->label);
	}
}

static List *
ticks_along(chart *svg)
{
	store_reader *series = &svg->drawing.series;
	int most = Max(svg->plot_width / BETWEEN_TIMES, 3);

	if (svg->drawing.by_time)
		return ticks_of_times(store_time_at(series, 0), store_time_at(series, series->length - 1),
		                      most);
	return series->length > 0 ? ticks_of_numbers(1, series->length, most, 1) : NIL;
}

/* A label moves in to stay on the page, and is left out if it would run into the last. */
static void
write_time_axis(chart *svg)
{
	const plot *drawing = &svg->drawing;
	int y = svg->plot_height;
	double taken = -svg->left;
	ListCell *cell;

	appendStringInfo(&svg->out, "<path d=\"M0 %d.5H%d\" stroke=\"#888\"/>", y, svg->plot_width);
	foreach (cell, ticks_along(svg))
	{
		const tick *at = lfirst(cell);
		double x =
			(at->place - (drawing->by_time ? drawing->origin : 1)) * drawing->columns_a_unit + 0.5;
		double half = LABEL_CHARACTER / 2.0 *
		              (double) Max(strlen(at->label), at->date != NULL ? strlen(at->date) : 0);
		double middle = Max(half - svg->left, Min(x, svg->plot_width + MARGIN - half));

		if (middle - half < taken)
			continue;
		taken = middle + half;
		appendStringInfo(&svg->out,
		                 "<path d=\"M%.1f %dv5\" stroke=\"#888\"/>"
		                 "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>",
		                 x, y, middle, y + 17, at->label);
		if (at->date != NULL)
			appendStringInfo(&svg->out,
			                 "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>", middle,
			                 y + 30, at->date);
	}
}

/*
 * The value labels decide how wide the plot is, so the range is found first. Returns those labels.
 */
static List *
lay_out(chart *svg, int height, bool has_title)
{
	plot *drawing = &svg->drawing;
	List *values = NIL;
	ListCell *cell;
	int longest = 0;

	svg->top = MARGIN + (has_title ? TITLE_ROOM : 0);
	svg->plot_height = height - svg->top - TIME_LABEL_ROOM - MARGIN;
	plot_fill(drawing, 1, false);
	if (drawing->low <= drawing->high)
		values = ticks_of_numbers(drawing->low, drawing->high,
		                          Max(svg->plot_height / BETWEEN_VALUES, 1), 0);
	foreach (cell, values)
		longest = Max(longest, (int) strlen(((tick *) lfirst(cell))->label));
	svg->left = MARGIN + longest * LABEL_CHARACTER;
	svg->plot_width = Max(svg->width - svg->left - MARGIN, 1);
	plot_fill(drawing, svg->plot_width, true);
	return values;
}

static int
size_argument(int32 size, int32 least, const char *name)
{
	return plot_check_size(
		(int32) call_at_least(size, least, name,
	                          "The axes need room. op_svg draws smaller pictures."),
		name);
}

/* Before the title comes one array of positions, or two of times. */
SCOPED_FUNCTION(op_chart, RETURNS_VARLENA)
{
	int title = PG_NARGS() - 3;
	chart svg;
	List *values;
	int height;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(title + 1) || PG_ARGISNULL(title + 2))
		PG_RETURN_NULL();
	svg.width = size_argument(PG_GETARG_INT32(title + 1), LEAST_WIDTH, "width");
	height = size_argument(PG_GETARG_INT32(title + 2), LEAST_HEIGHT, "height");
	series_open(&svg.drawing.series, PG_GETARG_DATUM(0));
	store_keep_times(&svg.drawing.series);
	values = lay_out(&svg, height, !PG_ARGISNULL(title));

	initStringInfo(&svg.out);
	appendStringInfo(&svg.out,
	                 "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
	                 "viewBox=\"0 0 %d %d\" role=\"img\" "
	                 "font-family=\"sans-serif\" font-size=\"11\" fill=\"#444\">"
	                 "<rect width=\"100%%\" height=\"100%%\" rx=\"6\" fill=\"#fff\"/>",
	                 svg.width, height, svg.width, height);
	if (!PG_ARGISNULL(title))
		write_title(&svg, text_to_cstring(PG_GETARG_TEXT_PP(title)));
	appendStringInfo(&svg.out, "<g transform=\"translate(%d %d)\">", svg.left, svg.top);
	if (title == 3 && !PG_ARGISNULL(1) && !PG_ARGISNULL(2))
		write_marks(
			&svg, cover_of_times(&svg.drawing, PG_GETARG_ARRAYTYPE_P(1), PG_GETARG_ARRAYTYPE_P(2)));
	else if (title == 2 && !PG_ARGISNULL(1))
		write_marks(&svg, cover_of(fcinfo, &svg.drawing, PG_GETARG_ARRAYTYPE_P(1)));
	write_value_axis(&svg, values);
	write_time_axis(&svg);
	plot_write_line(&svg.drawing, &svg.out, svg.plot_height);
	appendStringInfoString(&svg.out, "</g></svg>");
	PG_RETURN_TEXT_P(cstring_to_text_with_len(svg.out.data, svg.out.len));
}
