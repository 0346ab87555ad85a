/* Reads the directory of segments, and starts a reader again when its pages have been recycled. */
#include "postgres.h"

#include "access/xlog.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "index/pages/directory_view.h"
#include "server/scope.h"

/* A standby's reader cannot hold off replay, and can only go on trying. */
#define TRIES_WITHOUT_LOCK 3
#define TRIES_IN_RECOVERY 50

void
view_read_page(index_view *view, BlockNumber block, page_tag tag, size_t offset, size_t size,
               void *out)
{
	index_meta now;
	Buffer buffer;
	bool found;

	CHECK_FOR_INTERRUPTS();
	if (view->throttled)
		COMPAT_VACUUM_DELAY();
	if (block >= view->blocks)
		page_fail(view->index, block, "the block is past the end of the index");
	buffer = page_lock(view->index, block, false, view->strategy);
	COMPAT_TEST_OLD_SNAPSHOT(view->snapshot, view->index, BufferGetPage(buffer));
	found = page_copy(view->index, buffer, tag, offset, size, out);
	UnlockReleaseBuffer(buffer);
	if (found)
		return;

	/* A page is recycled only after a commit has freed it. Without one, this is damage. */
	meta_read(view->index, &now);
	if (view->restart != NULL && now.next_owner != view->meta.next_owner)
		siglongjmp(*view->restart, 1);
	page_fail(view->index, block, "the page is not the one expected");
}

static bool
is_sound(const segment_entry *entry, size_t room, BlockNumber blocks)
{
	uint64 pages = 0;

	if (room < ENTRY_BYTES(0) || room < ENTRY_BYTES(entry->extent_count))
		return false;
	for (uint32 i = 0; i < entry->extent_count; i++)
	{
		if ((uint64) entry->extents[i].first + entry->extents[i].count > blocks)
			return false;
		pages += entry->extents[i].count;
	}
	return entry->bytes > 0 && pages == (entry->bytes - 1) / PAGE_BYTES + 1 &&
	       entry->dead_rows <= entry->rows && entry->dead_points <= entry->points;
}

static void
read_directory(index_view *view)
{
	uint64 size = view->meta.directory_bytes;
	BlockNumber block = view->meta.directory_block;
	char *bytes;

	if (size > Min((uint64) view->blocks * DIRECTORY_PAGE_BYTES, MaxAllocSize))
		page_fail(view->index, META_BLOCK, "the directory is larger than the index");
	bytes = palloc(size);
	view->directory_pages = (size + DIRECTORY_PAGE_BYTES - 1) / DIRECTORY_PAGE_BYTES;
	view->directory_blocks = palloc(view->directory_pages * sizeof(BlockNumber));
	for (uint32 number = 0; number < view->directory_pages; number++)
	{
		size_t at = number * DIRECTORY_PAGE_BYTES, taken = Min(size - at, DIRECTORY_PAGE_BYTES);
		char page[PAGE_BYTES];

		view->directory_blocks[number] = block;
		view_read_page(view, block, (page_tag){view->meta.next_owner - 1, number}, 0,
		               sizeof(block) + taken, page);
		memcpy(&block, page, sizeof(block));
		memcpy(bytes + at, page + sizeof(block), taken);
	}
	for (size_t at = 0; at < size;)
	{
		segment_entry *entry = (segment_entry *) (bytes + at);

		if (!is_sound(entry, size - at, view->blocks))
			page_fail(view->index, view->meta.directory_block, "the directory is invalid");
		if (entry->state >= ENTRY_MERGING)
			view->unfinished = lappend(view->unfinished, entry);
		else
			view->entries = lappend(view->entries, entry);
		at += ENTRY_BYTES(entry->extent_count);
	}
}

static void
load(index_view *view, Relation index, Snapshot snapshot, sigjmp_buf *restart)
{
	Buffer buffer;

	*view = (index_view){.index = index, .snapshot = snapshot, .restart = restart};

	/* An inserter adds pending pages under this lock, so the size and the ring agree. */
	buffer = meta_lock(index, false, &view->meta);
	COMPAT_TEST_OLD_SNAPSHOT(snapshot, index, BufferGetPage(buffer));
	view->blocks = RelationGetNumberOfBlocks(index);
	UnlockReleaseBuffer(buffer);
	read_directory(view);
}

void
view_open(index_view *view, Relation index)
{
	load(view, index, NULL, NULL);
}

/* Returns false if the action was abandoned. */
static bool
try_action(Relation index, Snapshot snapshot, void (*action)(index_view *view, void *arg),
           void *arg)
{
	sigjmp_buf restart;
	index_view view;

	if (sigsetjmp(restart, 0) != 0)
		return false;
	load(&view, index, snapshot, &restart);
	action(&view, arg);
	return true;
}

void
view_run(Relation index, Snapshot snapshot, void (*action)(index_view *view, void *arg), void *arg)
{
	MemoryContext caller = scope_begin(), context = CurrentMemoryContext;
	bool locked = false;

	for (int tries = 1; !try_action(index, snapshot, action, arg); tries++)
	{
		elog(DEBUG1, "read of index \"%s\" starts again", RelationGetRelationName(index));
		MemoryContextSwitchTo(context);
		MemoryContextReset(context);
		if (tries == TRIES_IN_RECOVERY)
			ereport(ERROR,
			        (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
			         errmsg("index \"%s\" is changing faster than it can be read during recovery",
			                RelationGetRelationName(index)),
			         errhint("Try again, or query the primary.")));
		if (tries >= TRIES_WITHOUT_LOCK && !locked && !RecoveryInProgress())
		{
			LockPage(index, META_BLOCK, ShareLock);
			locked = true;
		}
	}
	if (locked)
		UnlockPage(index, META_BLOCK, ShareLock);
	scope_end(caller);
}

/* Entries are in order of owner, and a merge's result has a higher one than its parts. */
segment_entry *
view_next_segment(const index_view *view, uint64 visited, uint64 horizon)
{
	ListCell *cell;

	foreach (cell, view->entries)
	{
		segment_entry *entry = lfirst(cell);

		if (entry->owner > visited && entry->origin < horizon)
			return entry;
	}
	return NULL;
}

segment_entry *
view_find_owner(List *entries, uint64 owner)
{
	ListCell *cell;

	foreach (cell, entries)
		if (((segment_entry *) lfirst(cell))->owner == owner)
			return lfirst(cell);
	return NULL;
}

List *
view_listed(const index_view *view)
{
	return list_concat_copy(view->entries, view->unfinished);
}

static int
compare_extents(const void *a, const void *b)
{
	BlockNumber x = ((const extent *) a)->first, y = ((const extent *) b)->first;

	return (x > y) - (x < y);
}

extent *
view_used_extents(const index_view *view, size_t *count)
{
	size_t most = 1 + RING_PAGES + (size_t) view->directory_pages;
	List *listed = view_listed(view);
	extent *used;
	ListCell *cell;

	foreach (cell, listed)
		most += ((const segment_entry *) lfirst(cell))->extent_count;
	used = palloc(most * sizeof(extent));
	*count = 0;
	used[(*count)++] = (extent){META_BLOCK, 1};
	for (int i = 0; i < RING_PAGES; i++)
		if (view->meta.ring[i] != 0)
			used[(*count)++] = (extent){view->meta.ring[i], 1};
	for (uint32 i = 0; i < view->directory_pages; i++)
		used[(*count)++] = (extent){view->directory_blocks[i], 1};
	foreach (cell, listed)
	{
		const segment_entry *entry = lfirst(cell);

		memcpy(used + *count, entry->extents, entry->extent_count * sizeof(extent));
		*count += entry->extent_count;
	}
	qsort(used, *count, sizeof(extent), compare_extents);
	for (size_t i = 0; i < *count; i++)
		if ((uint64) used[i].first + used[i].count >
		    (i + 1 < *count ? used[i + 1].first : view->blocks))
			page_fail(view->index, used[i].first, "a block is used twice, or is past the end");
	return used;
}
