/* What an index holds, summed from its directory and pending area. */
#ifndef OPST_TOTALS_H
#define OPST_TOTALS_H

#include "server/compat.h"
#include "utils/relcache.h"

typedef struct index_totals
{
	uint32 version;
	int64 segments;
	int64 series, points; /* those alive, pending ones included */
	int64 pending_points, dead_points;
	int64 points_without_tree; /* pending, or in segments of format 2 */
	int64 blocks, free_blocks;
} index_totals;

extern index_totals totals_of_index(Relation index);

#endif
