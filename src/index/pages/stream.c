/* Maps offsets to pages, and keeps the last few cells read. */
#include "postgres.h"

#include "index/pages/stream.h"

void
stream_open(index_stream *stream, index_view *view, const segment_entry *entry)
{
	stream->view = view;
	stream->entry = entry;
	stream->last_block = entry != NULL ? entry->extents[0].first : META_BLOCK;
	memset(stream->cell_numbers, 0xFF, sizeof(stream->cell_numbers));
}

void
stream_open_segment(index_stream *stream, segment *part, index_view *view,
                    const segment_entry *entry)
{
	stream_open(stream, view, entry);
	segment_open(part, &(segment_source){stream_read, stream_fail, stream, entry->bytes});
	if (part->header.rows != entry->rows || part->header.length - entry->rows != entry->points)
		stream_fail(stream, "a segment does not match the directory");
}

bool
stream_lacks_tree(index_view *view, const segment_entry *entry)
{
	index_stream stream;
	segment part;

	stream_open_segment(&stream, &part, view, entry);
	return part.header.kind == SEGMENT_KEYED;
}

void
stream_fail(void *source, const char *reason)
{
	const index_stream *stream = source;

	page_fail(stream->view->index, stream->last_block, reason);
}

/* Also sets last_block to the page's block. */
static page_tag
find_page(index_stream *stream, uint64 offset)
{
	uint64 number = offset / PAGE_BYTES, left = number;
	const extent *at;

	if (stream->entry == NULL)
	{
		stream->last_block = stream->view->meta.ring[number % RING_PAGES];
		return (page_tag){OWNER_PENDING, number};
	}
	for (at = stream->entry->extents; left >= at->count; at++)
		left -= at->count;
	stream->last_block = at->first + left;
	return (page_tag){stream->entry->owner, number};
}

static void
read_in_page(index_stream *stream, uint64 offset, size_t size, void *out)
{
	page_tag tag = find_page(stream, offset);

	view_read_page(stream->view, stream->last_block, tag, offset % PAGE_BYTES, size, out);
}

void
stream_read(void *source, uint64 offset, size_t size, void *out)
{
	index_stream *stream = source;

	for (size_t done = 0, taken; done < size; done += taken, offset += taken)
	{
		uint64 cell = offset / CELL_BYTES;
		size_t slot = cell % STREAM_CACHED_CELLS, skipped = offset % CELL_BYTES;

		if (skipped == 0 && size - done >= CELL_BYTES)
		{
			taken = Min((size - done) / CELL_BYTES * CELL_BYTES, PAGE_BYTES - offset % PAGE_BYTES);
			read_in_page(stream, offset, taken, (char *) out + done);
			continue;
		}
		if (stream->cell_numbers[slot] != cell)
		{
			read_in_page(stream, offset - skipped, CELL_BYTES, stream->cells[slot]);
			stream->cell_numbers[slot] = cell;
		}
		taken = Min(size - done, CELL_BYTES - skipped);
		memcpy((char *) out + done, stream->cells[slot] + skipped, taken);
	}
}

void
stream_overwrite(index_stream *stream, uint64 offset, const void *bytes, size_t size)
{
	for (size_t done = 0, taken; done < size; done += taken, offset += taken)
	{
		page_tag tag = find_page(stream, offset);
		Buffer buffer =
			page_lock(stream->view->index, stream->last_block, true, stream->view->strategy);

		taken = Min(size - done, PAGE_BYTES - offset % PAGE_BYTES);
		page_overwrite(stream->view->index, buffer, tag, offset % PAGE_BYTES,
		               (const char *) bytes + done, taken);
		UnlockReleaseBuffer(buffer);
	}
	memset(stream->cell_numbers, 0xFF, sizeof(stream->cell_numbers));
}
