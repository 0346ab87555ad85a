/* A view: the index as one reading of the metapage had it. It holds no lock and no pin. */
#ifndef OPST_DIRECTORY_VIEW_H
#define OPST_DIRECTORY_VIEW_H

#include <setjmp.h>

#include "utils/snapshot.h"

#include "index/pages/meta.h"

typedef struct extent
{
	BlockNumber first;
	uint32 count;
} extent;

typedef enum entry_state
{
	ENTRY_PLAIN,
	ENTRY_BUILT,    /* by CREATE INDEX */
	ENTRY_MERGING,  /* unfinished: a keeper is writing it, or was */
	ENTRY_INSERTING /* likewise the transaction whose full id is in `origin` */
} entry_state;

/* The directory is a string of these. */
typedef struct segment_entry
{
	uint64 owner;
	uint64 origin; /* the least owner among the segments that its rows have been in */
	uint64 bytes;
	uint32 rows, points;           /* the dead included */
	uint32 dead_rows, dead_points; /* after a crash there may be more than this */
	uint32 extent_count;
	uint32 state;
	extent extents[FLEXIBLE_ARRAY_MEMBER];
} segment_entry;

#define ENTRY_BYTES(extent_count)                                                                  \
	(offsetof(segment_entry, extents) + (size_t) (extent_count) * sizeof(extent))

/* What its live rows would take in a segment's text. */
static inline uint64
entry_live_size(const segment_entry *entry)
{
	return (uint64) entry->points - entry->dead_points + entry->rows - entry->dead_rows;
}

/* Each page of the directory begins with the block of the next. */
#define DIRECTORY_PAGE_BYTES (PAGE_BYTES - sizeof(BlockNumber))

typedef struct index_view
{
	Relation index;
	index_meta meta;
	BlockNumber blocks;
	List *entries;    /* oldest first */
	List *unfinished; /* not among those */
	BlockNumber *directory_blocks;
	uint32 directory_pages;
	Snapshot snapshot;   /* of a query, or NULL */
	sigjmp_buf *restart; /* NULL for the writer, under whom no page is recycled */

	/* For the keeper, who reads as VACUUM does. */
	BufferAccessStrategy strategy;
	bool throttled;
} index_view;

/* For the holder of the writer's lock. */
extern void view_open(index_view *view, Relation index);

/*
 * Calls `action` on a view, in a memory context that then goes. If a page that it reads has been
 * recycled, it is abandoned there and called again on a new view. After a few such tries it
 * holds the writer off, so it must take no heavyweight lock itself. `snapshot` may be NULL.
 */
extern void view_run(Relation index, Snapshot snapshot, void (*action)(index_view *view, void *arg),
                     void *arg);

extern void view_read_page(index_view *view, BlockNumber block, page_tag tag, size_t offset,
                           size_t size, void *out);

/*
 * For visiting, over many views, every row that was in a segment when next_owner was `horizon`.
 * Returns the first such segment whose owner is above `visited`, or NULL.
 */
extern segment_entry *view_next_segment(const index_view *view, uint64 visited, uint64 horizon);

/* The entry with that owner, or NULL. */
extern segment_entry *view_find_owner(List *entries, uint64 owner);

/* The entries, and the unfinished ones last. */
extern List *view_listed(const index_view *view);

/* Every block in use, the metapage too, in order. Fails if two uses overlap. */
extern extent *view_used_extents(const index_view *view, size_t *count);

#endif
