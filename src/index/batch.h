/* Turns a stream of rows into segments that each fit the memory allowed. */
#ifndef OPST_BATCH_H
#define OPST_BATCH_H

#include "index/writer.h"

typedef struct index_batch
{
	Relation index;
	match_relation relation;
	uint32 limit;
	index_writer *writer; /* NULL during a build */
	uint64 origin;
	segment_batch rows;
} index_batch;

/* The points for a segment, when `processes` share the maintenance memory. */
extern uint32 batch_limit(match_relation relation, int processes);

extern void batch_begin(index_batch *batch, index_writer *writer, uint64 origin);

/* It has the form of a visit. A row over the limit gets a segment to itself. */
extern void batch_add(void *batch, uint64 id, const code_run *row);
extern void batch_flush(index_batch *batch);

#endif
