/* Adds many rows to an index as whole segments, so that they pass through no merge. */
#ifndef OPST_BULK_INSERT_H
#define OPST_BULK_INSERT_H

#include "server/compat.h"
#include "storage/itemptr.h"
#include "utils/relcache.h"

#include "index/write/segment_maker.h"

typedef struct bulk_insert
{
	MemoryContext context;
	segment_maker maker;
} bulk_insert;

/* Nobody may look for the rows, and their transaction may not commit, before bulk_insert_end. */
extern void bulk_insert_begin(bulk_insert *bulk, Relation index);
extern void bulk_insert_add(bulk_insert *bulk, ItemPointer tid, Datum series);
extern void bulk_insert_end(bulk_insert *bulk);

#endif
