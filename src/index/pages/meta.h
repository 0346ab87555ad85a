/* The metapage. Changing it is what commits any change to the index. */
#ifndef OPST_META_H
#define OPST_META_H

#include "core/match/match.h"
#include "index/pages/page.h"

#define META_BLOCK 0
#define META_MAGIC 0x6F707374 /* "opst" */
#define META_VERSION 3
#define RING_PAGES 64

typedef struct index_meta
{
	uint32 magic; /* this and the version keep their place in every format */
	uint32 version;
	uint32 relation;
	BlockNumber directory_block; /* its first page, if there are segments */
	uint64 directory_bytes;
	uint64 next_owner; /* the directory's is one less; so this changes whenever pages are freed */
	uint64 pending_head, pending_tail;
	uint64 segments, points;      /* for the planner */
	BlockNumber ring[RING_PAGES]; /* the pending area's pages; 0 until first used */

	/* While there is a keeper, segments of lower owners are its own. Version 1 has zeros here. */
	uint64 held_below;
} index_meta;

extern void meta_create(Relation index, ForkNumber fork, match_relation relation);

/* Returns the locked buffer. */
extern Buffer meta_lock(Relation index, bool exclusive, index_meta *meta);
extern void meta_read(Relation index, index_meta *meta);
extern void meta_write(Relation index, Buffer buffer, const index_meta *meta);

#endif
