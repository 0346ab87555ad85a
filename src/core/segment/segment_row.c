/* Reduces a series to the narrowest codes that hold its ranks. */
#include "core/segment/segment.h"

bool
segment_row_of_series(code_run *row, store_reader *series)
{
	uint32_t *ranks = HOST_NEW(uint32_t, series->length);
	uint32_t below, highest;

	rank_text_of_series(series, ranks);
	rank_text_range(ranks, series->length, &below, &highest);
	*row = (code_run){.codes = ranks, .count = series->length};
	if (highest == RANK_GAP)
		return false;
	highest -= below;
	if (highest > INT16_MAX && highest > series->length)
		highest = rank_text_make_dense(&(rank_text){ranks, series->length}, ranks, HOST_ANY_ROOM);
	else
		for (uint32_t i = 0; i < row->count; i++)
			ranks[i] -= ranks[i] != RANK_GAP ? below : 0;
	row->width = code_width_for(highest);
	code_narrow(ranks, row->count, row->width, ranks);
	return true;
}
