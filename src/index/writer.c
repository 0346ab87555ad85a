/* Takes the writer's lock, hands out free pages, and commits a new directory. */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"

#include "index/writer.h"

/* Page locks do not exclude the members of one parallel group; the extension lock does. */
static bool
take_lock(Relation index, writer_mode mode)
{
	if (mode == WRITER_TRY)
		return ConditionalLockPage(index, META_BLOCK, ExclusiveLock);
	if (mode == WRITER_WAIT)
		LockPage(index, META_BLOCK, ExclusiveLock);
	else
		LockRelationForExtension(index, ExclusiveLock);
	return true;
}

bool
writer_begin(index_writer *writer, Relation index, writer_mode mode)
{
	if (!take_lock(index, mode))
		return false;
	*writer = (index_writer){.mode = mode};
	writer->context =
		AllocSetContextCreate(CurrentMemoryContext, "opst index writer", ALLOCSET_DEFAULT_SIZES);
	writer->caller = MemoryContextSwitchTo(writer->context);
	view_open(&writer->view, index);
	writer->used = view_used_extents(&writer->view, &writer->used_count);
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
	uint8 page[PAGE_BYTES];
} segment_sink;

static void
finish_page(segment_sink *sink)
{
	segment_entry *entry = sink->entry;
	page_tag tag = {entry->owner, (entry->bytes - 1) / PAGE_BYTES};
	BlockNumber block =
		write_page(sink->writer, tag, sink->page, (entry->bytes - 1) % PAGE_BYTES + 1);
	extent *last = entry->extent_count > 0 ? &entry->extents[entry->extent_count - 1] : NULL;

	if (last != NULL && last->first + last->count == block)
		last->count++;
	else
	{
		sink->entry = entry = repalloc(entry, ENTRY_BYTES(entry->extent_count + 1));
		entry->extents[entry->extent_count++] = (extent){block, 1};
	}
}

static void
append_bytes(void *arg, const void *bytes, size_t size)
{
	segment_sink *sink = arg;

	for (size_t done = 0, taken; done < size; done += taken)
	{
		size_t offset = sink->entry->bytes % PAGE_BYTES;

		taken = Min(size - done, PAGE_BYTES - offset);
		memcpy(sink->page + offset, (const char *) bytes + done, taken);
		sink->entry->bytes += taken;
		if (offset + taken == PAGE_BYTES)
			finish_page(sink);
	}
}

void
writer_add_segment(index_writer *writer, segment_draft *draft, uint64 origin)
{
	segment_sink sink = {writer, palloc0(ENTRY_BYTES(0)), {0}};

	sink.entry->owner = writer->view.meta.next_owner++;
	sink.entry->origin = origin != 0 ? origin : sink.entry->owner;
	sink.entry->rows = draft->header.rows;
	sink.entry->points = draft->header.length - draft->header.rows;
	segment_write(draft, append_bytes, &sink);
	if (sink.entry->bytes % PAGE_BYTES != 0)
		finish_page(&sink);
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
	if (writer->mode == WRITER_BUILD)
		UnlockRelationForExtension(writer->view.index, ExclusiveLock);
	else
		UnlockPage(writer->view.index, META_BLOCK, ExclusiveLock);
	MemoryContextSwitchTo(writer->caller);
	MemoryContextDelete(writer->context);
}
