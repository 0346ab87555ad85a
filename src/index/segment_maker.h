/* Turns a stream of rows into segments that each fit the memory allowed. */
#ifndef OPST_SEGMENT_MAKER_H
#define OPST_SEGMENT_MAKER_H

#include "index/directory_writer.h"

typedef struct segment_maker
{
	Relation index;
	match_relation relation;
	uint32 limit;
	index_writer *writer; /* NULL during a build */
	uint64 origin;
	segment_batch rows;
} segment_maker;

/* The points for a segment, when `processes` share the maintenance memory. */
extern uint32 maker_limit(match_relation relation, int processes);

extern void maker_begin(segment_maker *maker, index_writer *writer, uint64 origin);

/* It has the form of a visit. A row over the limit gets a segment to itself. */
extern void maker_add(void *maker, uint64 id, const code_run *row);
extern void maker_flush(segment_maker *maker);

#endif
