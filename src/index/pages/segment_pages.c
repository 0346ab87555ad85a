/* What the writer and an index build share in storing a segment. */
#include "postgres.h"

#include "miscadmin.h"

#include "index/pages/segment_pages.h"

typedef struct page_sink
{
	segment_pages_put put;
	void *arg;
	uint64 number;
	size_t used;
	uint8 page[PAGE_BYTES];
} page_sink;

static void
finish_page(page_sink *sink)
{
	CHECK_FOR_INTERRUPTS();
	sink->put(sink->arg, sink->number++, sink->page, sink->used);
	sink->used = 0;
}

static void
append_bytes(void *arg, const void *bytes, size_t size)
{
	page_sink *sink = arg;

	for (size_t done = 0, taken; done < size; done += taken)
	{
		taken = Min(size - done, PAGE_BYTES - sink->used);
		memcpy(sink->page + sink->used, (const char *) bytes + done, taken);
		sink->used += taken;
		if (sink->used == PAGE_BYTES)
			finish_page(sink);
	}
}

void
segment_pages_write(segment_draft *draft, segment_pages_put put, void *arg)
{
	page_sink sink = {.put = put, .arg = arg};

	draft_write(draft, append_bytes, &sink);
	if (sink.used > 0)
		finish_page(&sink);
}

static uint64
size_of_segment(const segment_header *header)
{
	return segment_lay_out(&(segment){.header = *header});
}

uint32
segment_pages_count(const segment_header *header)
{
	return (size_of_segment(header) - 1) / PAGE_BYTES + 1;
}

segment_entry *
segment_pages_new_entry(const segment_header *header, uint64 owner, uint64 origin)
{
	segment_entry *entry = palloc0(ENTRY_BYTES(0));

	entry->owner = owner;
	entry->origin = origin != 0 ? origin : owner;
	entry->bytes = size_of_segment(header);
	entry->rows = header->rows;
	entry->points = header->length - header->rows;
	return entry;
}

segment_entry *
segment_pages_add_blocks(segment_entry *entry, extent blocks)
{
	extent *last = entry->extent_count > 0 ? &entry->extents[entry->extent_count - 1] : NULL;

	if (last != NULL && last->first + last->count == blocks.first)
		last->count += blocks.count;
	else
	{
		entry = repalloc(entry, ENTRY_BYTES(entry->extent_count + 1));
		entry->extents[entry->extent_count++] = blocks;
	}
	return entry;
}
