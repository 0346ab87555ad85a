/* The keeper's merges, of any size. */
#ifndef OPST_MERGE_LARGE_H
#define OPST_MERGE_LARGE_H

#include "index/write/keeper.h"

/*
 * Flushes the pending area, and does the merges that are due; with `whole`, all that are possible.
 */
extern void merge_large(index_keeper *keeper, bool whole);

#endif
