/* Takes the writer's lock, hands out free pages, and commits a new directory. */
#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/procarray.h"
#include "utils/memutils.h"

#include "index/pages/directory_writer.h"
#include "index/pages/segment_pages.h"

/* A lookup walks a segment's extents, so a large one passes small gaps by. */
#define MOST_EXTENTS 256

void
writer_find_free_blocks(index_writer *writer)
{
	writer->used = view_used_extents(&writer->view, &writer->used_count);
}

static bool
is_running(FullTransactionId id)
{
	uint64 age =
		U64FromFullTransactionId(ReadNextFullTransactionId()) - U64FromFullTransactionId(id);

	return age > 0 && age <= PG_INT32_MAX &&
	       TransactionIdIsInProgress(XidFromFullTransactionId(id));
}

/* Nobody reads the blocks of an insert that failed, so they are free at once. */
static void
drop_failed_inserts(index_view *view)
{
	ListCell *cell;

	foreach (cell, view->unfinished)
	{
		const segment_entry *entry = lfirst(cell);

		if (entry->state == ENTRY_INSERTING && !is_running(FullTransactionIdFromU64(entry->origin)))
			view->unfinished = foreach_delete_current(view->unfinished, cell);
	}
}

bool
writer_begin(index_writer *writer, Relation index, writer_mode mode)
{
	if (mode == WRITER_WAIT)
		LockPage(index, META_BLOCK, ExclusiveLock);
	else if (!ConditionalLockPage(index, META_BLOCK, ExclusiveLock))
		return false;
	*writer = (index_writer){0};
	writer->context =
		AllocSetContextCreate(CurrentMemoryContext, "opst index writer", ALLOCSET_DEFAULT_SIZES);
	writer->caller = MemoryContextSwitchTo(writer->context);
	view_open(&writer->view, index);
	drop_failed_inserts(&writer->view);
	writer_find_free_blocks(writer);
	return true;
}

/*
 * Free space is whatever the view does not use, so none is ever lost. Returns how many blocks are
 * free from next_block on, or 0 at the end of the file.
 */
static uint32
next_gap(index_writer *writer)
{
	while (writer->next_used < writer->used_count &&
	       writer->used[writer->next_used].first == writer->next_block)
		writer->next_block += writer->used[writer->next_used++].count;
	return (writer->next_used < writer->used_count ? writer->used[writer->next_used].first
	                                               : writer->view.blocks) -
	       writer->next_block;
}

/* Lowest blocks go first. */
static BlockNumber
write_page(index_writer *writer, page_tag tag, const void *bytes, size_t size)
{
	BlockNumber block;
	Buffer buffer;

	CHECK_FOR_INTERRUPTS();
	buffer =
		page_claim(writer->view.index, next_gap(writer) > 0 ? writer->next_block++ : P_NEW, NULL);
	block = BufferGetBlockNumber(buffer);
	page_write_fresh(writer->view.index, buffer, tag, bytes, size);
	UnlockReleaseBuffer(buffer);
	return block;
}

typedef struct page_target
{
	index_writer *writer;
	segment_entry *entry;
} page_target;

static void
put_page(void *arg, uint64 number, const void *bytes, size_t size)
{
	page_target *sink = arg;
	BlockNumber block =
		write_page(sink->writer, (page_tag){sink->entry->owner, number}, bytes, size);

	sink->entry = segment_pages_add_blocks(sink->entry, (extent){block, 1});
}

void
writer_add_segment(index_writer *writer, segment_draft *draft, uint64 origin)
{
	page_target sink = {
		writer, segment_pages_new_entry(&draft->header, writer->view.meta.next_owner++, origin)};

	segment_pages_write(draft, put_page, &sink);
	writer->view.entries = lappend(writer->view.entries, sink.entry);
}

/* Logging the last block gives a standby, or a recovery, as long a file as the directory says. */
static extent
extend(Relation index, uint32 count, uint64 owner)
{
	extent blocks = {page_reserve(index, count, false), count};
	Buffer buffer = page_claim(index, blocks.first + count - 1, NULL);

	page_write_fresh(index, buffer, (page_tag){owner, 0}, "", 0);
	UnlockReleaseBuffer(buffer);
	return blocks;
}

segment_entry *
writer_reserve_segment(index_writer *writer, const segment_header *header, entry_state state,
                       uint64 origin)
{
	segment_entry *entry = segment_pages_new_entry(header, writer->view.meta.next_owner++, origin);
	uint32 pages = segment_pages_count(header), left = pages, gap;

	for (; left > 0 && (gap = Min(next_gap(writer), left)) > 0; writer->next_block += gap)
		if (gap == left || gap > pages / MOST_EXTENTS)
		{
			entry = segment_pages_add_blocks(entry, (extent){writer->next_block, gap});
			left -= gap;
		}
	if (left > 0)
		entry = segment_pages_add_blocks(entry, extend(writer->view.index, left, entry->owner));
	entry->state = state;
	writer->view.unfinished = lappend(writer->view.unfinished, entry);
	return entry;
}

bool
writer_drop_merging(index_writer *writer)
{
	int before = list_length(writer->view.unfinished);
	ListCell *cell;

	foreach (cell, writer->view.unfinished)
		if (((segment_entry *) lfirst(cell))->state == ENTRY_MERGING)
			writer->view.unfinished = foreach_delete_current(writer->view.unfinished, cell);
	return list_length(writer->view.unfinished) < before;
}

/* The last page goes first, so that each knows the block of the next. */
static void
write_directory(index_writer *writer)
{
	index_meta *meta = &writer->view.meta;
	uint64 owner = meta->next_owner++;
	StringInfoData bytes;
	ListCell *cell;

	initStringInfo(&bytes);
	meta->points = 0;
	foreach (cell, view_listed(&writer->view))
	{
		const segment_entry *entry = lfirst(cell);

		appendBinaryStringInfo(&bytes, (const char *) entry, ENTRY_BYTES(entry->extent_count));
		meta->points += entry->state < ENTRY_MERGING ? entry->points : 0;
	}
	meta->segments = list_length(writer->view.entries);
	meta->directory_bytes = bytes.len;
	meta->directory_block = InvalidBlockNumber;
	for (size_t number = (bytes.len + DIRECTORY_PAGE_BYTES - 1) / DIRECTORY_PAGE_BYTES;
	     number-- > 0;)
	{
		size_t at = number * DIRECTORY_PAGE_BYTES;
		size_t taken = Min(bytes.len - at, DIRECTORY_PAGE_BYTES);
		char page[PAGE_BYTES];

		memcpy(page, &meta->directory_block, sizeof(BlockNumber));
		memcpy(page + sizeof(BlockNumber), bytes.data + at, taken);
		meta->directory_block =
			write_page(writer, (page_tag){owner, number}, page, sizeof(BlockNumber) + taken);
	}
}

static void
commit_changes(index_writer *writer)
{
	index_meta *meta = &writer->view.meta, now;
	Buffer buffer;

	write_directory(writer);
	meta->version = META_VERSION;

	/* The tail and the ring belong to the inserters, who have gone on meanwhile. */
	buffer = meta_lock(writer->view.index, true, &now);
	meta->pending_tail = now.pending_tail;
	memcpy(meta->ring, now.ring, sizeof(now.ring));
	meta_write(writer->view.index, buffer, meta);
	UnlockReleaseBuffer(buffer);
}

void
writer_end(index_writer *writer, bool commit)
{
	if (commit)
		commit_changes(writer);
	UnlockPage(writer->view.index, META_BLOCK, ExclusiveLock);
	MemoryContextSwitchTo(writer->caller);
	MemoryContextDelete(writer->context);
}
