/* op_svg. It writes only numbers and fixed words, so nothing of the user's can become markup. */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "utils/builtins.h"

#include "functions/support/call.h"
#include "functions/draw/plot.h"
#include "functions/support/prepared.h"
#include "types/series.h"

typedef struct picture
{
	plot drawing;
	StringInfoData out;
	int height;

	uint32 match_length;

	/* The columns of the matches not yet written. The last is -1 if there are none. */
	int band_first, band_last;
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
	int first = plot_column_of(&svg->drawing, start);

	if (svg->band_last < 0 || first > svg->band_last + 1)
	{
		write_band(svg);
		svg->band_first = first;
	}
	svg->band_last = plot_column_of(&svg->drawing, start + svg->match_length - 1);
}

SCOPED_FUNCTION(op_svg, RETURNS_VARLENA)
{
	picture svg = {.band_last = -1};
	int width;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(2) || PG_ARGISNULL(3))
		PG_RETURN_NULL();
	width = plot_check_size(PG_GETARG_INT32(2), "width");
	svg.height = plot_check_size(PG_GETARG_INT32(3), "height");
	series_open(&svg.drawing.series, PG_GETARG_DATUM(0));
	store_keep_times(&svg.drawing.series);
	plot_fill(&svg.drawing, width, true);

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
	plot_write_line(&svg.drawing, &svg.out, svg.height);
	appendStringInfoString(&svg.out, "</svg>");
	PG_RETURN_TEXT_P(cstring_to_text_with_len(svg.out.data, svg.out.len));
}
