/* op_svg. It writes only numbers and fixed words, so nothing of the user's can become markup. */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "utils/builtins.h"

#include "functions/call.h"
#include "functions/chart.h"
#include "functions/prepared.h"
#include "types/series.h"

typedef struct picture
{
	chart drawing;
	StringInfoData out;
	int height;

	uint32 match_length;
	int band_first,
		band_last; /* the columns of the matches not yet written; band_last -1 if none */
} picture;

static void
write_band(picture *svg)
{
	if (svg->band_last >= 0)
		appendStringInfo(&svg->out, "<rect x=\"%d\" width=\"%d\" height=\"%d\" fill=\"#ffd591\"/>",
		                 svg->band_first, svg->band_last - svg->band_first + 1, svg->height);
}

/* Matches that touch share a band, so the output is bounded by the width. */
static void
mark_match(void *arg, uint32 start)
{
	picture *svg = arg;
	int first = chart_column_of(&svg->drawing, start);

	if (svg->band_last < 0 || first > svg->band_last + 1)
	{
		write_band(svg);
		svg->band_first = first;
	}
	svg->band_last = chart_column_of(&svg->drawing, start + svg->match_length - 1);
}

static double
y_of(const picture *svg, double value)
{
	double margin = Min(3, svg->height / 4.0);

	return margin + (1 - chart_level(&svg->drawing, value)) * (svg->height - 2 * margin);
}

/* A column's first, lowest, highest and last values cover the pixels that all its points would. */
static void
write_line(picture *svg)
{
	bool pen_is_down = false;

	appendStringInfoString(&svg->out, "<path fill=\"none\" stroke=\"#1f5fa8\" stroke-width=\"1.2\" "
	                                  "stroke-linejoin=\"round\" stroke-linecap=\"round\" d=\"");
	for (int x = 0; x < svg->drawing.count; x++)
	{
		const chart_column *column = &svg->drawing.columns[x];

		if (column->points > 0)
		{
			bool joined = pen_is_down && !column->gap_before;

			/* The stroke of no length makes a lone point a dot. */
			appendStringInfo(&svg->out, joined ? "L%d.5 %.1f" : "M%d.5 %.1fh0", x,
			                 y_of(svg, column->first));
			if (column->low < column->high)
				appendStringInfo(&svg->out, "V%.1fV%.1fV%.1f", y_of(svg, column->low),
				                 y_of(svg, column->high), y_of(svg, column->last));
		}
		if (column->points + column->gaps > 0)
			pen_is_down = column->gaps == 0 || (column->points == 1 && !column->gap_after);
	}
	appendStringInfoString(&svg->out, "\"/>");
}

SCOPED_FUNCTION(op_svg, RETURNS_VARLENA)
{
	picture svg = {.band_last = -1};
	int width;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(2) || PG_ARGISNULL(3))
		PG_RETURN_NULL();
	width = chart_check_size(PG_GETARG_INT32(2), "width");
	svg.height = chart_check_size(PG_GETARG_INT32(3), "height");
	series_open(&svg.drawing.series, PG_GETARG_DATUM(0));
	store_keep_times(&svg.drawing.series);
	chart_fill(&svg.drawing, width, true);

	initStringInfo(&svg.out);
	appendStringInfo(&svg.out,
	                 "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
	                 "viewBox=\"0 0 %d %d\" style=\"background:#fff\">",
	                 width, svg.height, width, svg.height);
	if (!PG_ARGISNULL(1))
	{
		const match_pattern *pattern = prepared_pattern(fcinfo, 1, MATCH_ORDER, PG_UINT32_MAX);

		svg.match_length = pattern->length;
		match_series(pattern, &svg.drawing.series, &(match_sink){.found = mark_match, .arg = &svg});
		write_band(&svg);
	}
	write_line(&svg);
	appendStringInfoString(&svg.out, "</svg>");
	PG_RETURN_TEXT_P(cstring_to_text_with_len(svg.out.data, svg.out.len));
}
