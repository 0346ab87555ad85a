/* A sink that passes points on, with a gap wherever neighbours are too far apart. */
#ifndef OPST_GAP_MARKER_H
#define OPST_GAP_MARKER_H

#include "tables/source/chunk.h"

typedef struct gap_marker
{
	point_sink sink;
	point_sink *next;
	const calendar_gap *rule;
	time_axis *axis;
	bool has_last;
	TimestampTz last;
} gap_marker;

extern point_sink *gap_marker_begin(gap_marker *marker, const calendar_gap *rule, time_axis *axis,
                                    point_sink *next);

#endif
