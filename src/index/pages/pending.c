/* Appends rows to the pending area, and reads them back. */
#include "postgres.h"

#include "access/htup_details.h"

#include "index/pages/pending.h"
#include "index/pages/stream.h"

/* Its codes follow. */
typedef struct pending_row
{
	uint64 id;
	uint32 count;
	uint32 width;
} pending_row;

ItemPointerData
row_tid_of(Relation index, uint64 id)
{
	ItemPointerData tid;

	if (id >> 16 > MaxBlockNumber || (uint16) id < 1 || (uint16) id > MaxHeapTuplesPerPage)
		page_fail(index, META_BLOCK, "a row's TID is invalid");
	ItemPointerSet(&tid, id >> 16, (uint16) id);
	return tid;
}

/* Bytes past the tail mean nothing until the metapage moves it, so a crash leaves no half row. */
static void
write_at_tail(Relation index, index_meta *meta, const char *bytes, size_t size)
{
	for (size_t done = 0, taken; done < size; done += taken, meta->pending_tail += taken)
	{
		page_tag tag = {OWNER_PENDING, meta->pending_tail / PAGE_BYTES};
		BlockNumber *block = &meta->ring[tag.number % RING_PAGES];
		size_t offset = meta->pending_tail % PAGE_BYTES;
		Buffer buffer;

		taken = Min(size - done, PAGE_BYTES - offset);
		if (*block >= RelationGetNumberOfBlocks(index) || (*block == 0 && offset > 0))
			page_fail(index, META_BLOCK, "a pending page is missing");
		if (offset > 0)
		{
			buffer = page_lock(index, *block, true, NULL);
			page_overwrite(index, buffer, tag, offset, bytes + done, taken);
		}
		else
		{
			buffer = page_claim(index, *block != 0 ? *block : P_NEW, NULL);
			*block = BufferGetBlockNumber(buffer);
			page_write_fresh(index, buffer, tag, bytes + done, taken);
		}
		UnlockReleaseBuffer(buffer);
	}
}

uint64
pending_append(Relation index, uint64 id, const code_run *row)
{
	size_t size = sizeof(pending_row) + (size_t) row->count * row->width;
	pending_row *record = palloc(size);
	uint64 waiting = 0;
	index_meta meta;
	Buffer buffer;

	*record = (pending_row){id, row->count, row->width};
	memcpy(record + 1, row->codes, size - sizeof(pending_row));
	buffer = meta_lock(index, true, &meta);
	if ((meta.pending_tail + size) / PAGE_BYTES - meta.pending_head / PAGE_BYTES < RING_PAGES)
	{
		write_at_tail(index, &meta, (const char *) record, size);
		meta_write(index, buffer, &meta);
		waiting = meta.pending_tail - meta.pending_head;
	}
	UnlockReleaseBuffer(buffer);
	pfree(record);
	return waiting;
}

void
pending_each_row(index_view *view, void (*visit)(void *arg, uint64 id, const code_run *row),
                 void *arg)
{
	uint64 at = view->meta.pending_head, end = view->meta.pending_tail;
	index_stream stream;
	uint8 *codes = NULL;
	size_t capacity = 0;

	stream_open(&stream, view, NULL);
	while (at < end)
	{
		pending_row record = {0};
		uint64 size;

		stream_read(&stream, at, Min(sizeof(record), end - at), &record);
		at += sizeof(record);
		size = (uint64) record.count * record.width;
		if ((record.width != 1 && record.width != 2 && record.width != 4) || size == 0 ||
		    at + size > end)
			stream_fail(&stream, "a pending row is invalid");
		HOST_GROW(codes, size, capacity);
		stream_read(&stream, at, size, codes);
		at += size;
		visit(arg, record.id,
		      &(code_run){.codes = codes, .count = record.count, .width = (int) record.width});
	}
	host_free(codes);
}
