/* Takes the writer's lock, hands out free pages, and commits a new directory. */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"

#include "index/directory_writer.h"
#include "index/segment_pages.h"

void
writer_find_free_blocks(index_writer *writer)
{
	writer->used = view_used_extents(&writer->view, &writer->used_count);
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
	writer_find_free_blocks(writer);
	return true;
}

/* Free space is whatever the view does not use, so none is ever lost. Lowest blocks go first. */
static BlockNumber
write_page(index_writer *writer, page_tag tag, const void *bytes, size_t size)
{
	BlockNumber block;
	Buffer buffer;

	CHECK_FOR_INTERRUPTS();
	while (writer->next_used < writer->used_count &&
	       writer->used[writer->next_used].first == writer->next_block)
		writer->next_block += writer->used[writer->next_used++].count;
	buffer = page_claim(writer->view.index,
	                    writer->next_block < writer->view.blocks ? writer->next_block++ : P_NEW);
	block = BufferGetBlockNumber(buffer);
	page_write_fresh(writer->view.index, buffer, tag, bytes, size);
	UnlockReleaseBuffer(buffer);
	return block;
}

typedef struct segment_sink
{
	index_writer *writer;
	segment_entry *entry;
} segment_sink;

static void
put_page(void *arg, uint64 number, const void *bytes, size_t size)
{
	segment_sink *sink = arg;
	BlockNumber block =
		write_page(sink->writer, (page_tag){sink->entry->owner, number}, bytes, size);

	sink->entry = segment_pages_add_blocks(sink->entry, (extent){block, 1});
}

void
writer_add_segment(index_writer *writer, segment_draft *draft, uint64 origin)
{
	segment_sink sink = {
		writer, segment_pages_new_entry(&draft->header, writer->view.meta.next_owner++, origin)};

	segment_pages_write(draft, put_page, &sink);
	writer->view.entries = lappend(writer->view.entries, sink.entry);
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
	foreach (cell, writer->view.entries)
	{
		const segment_entry *entry = lfirst(cell);

		appendBinaryStringInfo(&bytes, (const char *) entry, ENTRY_BYTES(entry->extent_count));
		meta->points += entry->points;
	}
	meta->segments = list_length(writer->view.entries);
	meta->directory_bytes = bytes.len;
	meta->directory_block = InvalidBlockNumber;
	for (size_t number = (bytes.len + DIRECTORY_PAGE_BYTES - 1) / DIRECTORY_PAGE_BYTES;
	     number-- > 0;)
	{
		size_t at = number * DIRECTORY_PAGE_BYTES,
			   taken = Min(bytes.len - at, DIRECTORY_PAGE_BYTES);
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
