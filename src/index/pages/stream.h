/* The bytes of a segment or of the pending area, wherever their pages lie. */
#ifndef OPST_STREAM_H
#define OPST_STREAM_H

#include "core/segment/segment.h"
#include "index/pages/directory_view.h"

#define STREAM_CACHED_CELLS 8

typedef struct index_stream
{
	index_view *view;
	const segment_entry *entry; /* NULL for the pending area */
	BlockNumber last_block;     /* for errors */

	/* A search comes back to the same few cells. */
	uint64 cell_numbers[STREAM_CACHED_CELLS];
	uint8 cells[STREAM_CACHED_CELLS][CELL_BYTES];
} index_stream;

extern void stream_open(index_stream *stream, index_view *view, const segment_entry *entry);
extern void stream_open_segment(index_stream *stream, segment *part, index_view *view,
                                const segment_entry *entry);
extern void stream_read(void *stream, uint64 offset, size_t size, void *out);
/* Whether a segment is of format 2, whose entries are in order of key alone. */
extern bool stream_lacks_tree(index_view *view, const segment_entry *entry);

extern void stream_fail(void *stream, const char *reason) __attribute__((noreturn));

/* For the keeper alone. Each page changes at once, but not all of them together. */
extern void stream_overwrite(index_stream *stream, uint64 offset, const void *bytes, size_t size);

#endif
