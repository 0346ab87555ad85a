/* Makes the position heaps that segments of format 1 have under 'cartesian'. */
#ifndef OPST_EARLIER_HEAP_H
#define OPST_EARLIER_HEAP_H

#include "core/heap/heap.h"

extern void earlier_heap_build(position_heap *heap, const rank_text *text);

#endif
