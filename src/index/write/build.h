/* An index build, as each of its processes sees it. */
#ifndef OPST_BUILD_H
#define OPST_BUILD_H

#include "access/relscan.h"

#include "index/am.h"

typedef struct build_totals
{
	double table_rows, index_rows;
} build_totals;

/* Indexes what `scan` yields, or the whole table if that is NULL, with a share of the memory. */
extern build_totals build_share(Relation table, Relation index, IndexInfo *info, TableScanDesc scan,
                                int processes);

/* Returns false, having done nothing, if the build should not or cannot be parallel. */
extern bool build_in_parallel(Relation table, Relation index, IndexInfo *info,
                              build_totals *totals);

#endif
