/* Turns a stream of rows into as few segments as can be, within the maintenance memory. */
#ifndef OPST_SEGMENT_MAKER_H
#define OPST_SEGMENT_MAKER_H

#include "utils/rel.h"

#include "core/segment/draft.h"

/* It must write the draft. */
typedef void (*maker_store)(void *arg, segment_draft *draft);

typedef struct segment_maker
{
	maker_store store;
	void *arg;
	segment_draft draft;
} segment_maker;

/* The longest text of a segment, unless one row is longer. */
extern uint32 maker_most_points(void);

/* The processes share the memory. It reads the catalog, so it comes before the writer's lock. */
extern void maker_begin(segment_maker *maker, Relation index, int processes, maker_store store,
                        void *arg);

/* It has the form of a visit. */
extern void maker_add(void *maker, uint64 id, const code_run *row);

extern void maker_flush(segment_maker *maker);

#endif
