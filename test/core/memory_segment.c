/* Keeps a segment in memory, for the property tests and the fuzz target. */
#include "harness.h"
#include "memory_segment.h"

static void
append_bytes(void *sink, const void *bytes, size_t size)
{
	memory_segment *stored = sink;

	HOST_GROW(stored->bytes, stored->size + size, stored->capacity);
	memcpy(stored->bytes + stored->size, bytes, size);
	stored->size += size;
}

static void
read_bytes(void *source, uint64_t offset, size_t size, void *out)
{
	const memory_segment *stored = source;

	CHECK(offset <= stored->size && size <= stored->size - offset);
	memcpy(out, stored->bytes + offset, size);
}

static void __attribute__((noreturn)) refuse(void *source, const char *reason)
{
	(void) source;
	host_fail_damaged(reason);
}

void
memory_segment_write(memory_segment *stored, segment_batch *batch, match_relation relation,
                     int stride)
{
	segment_draft draft;

	*stored = (memory_segment){0};
	segment_build(&draft, batch, relation, stride);
	segment_write(&draft, append_bytes, stored);
}

void
memory_segment_open(segment *part, memory_segment *stored)
{
	segment_open(part, &(segment_source){read_bytes, refuse, stored, stored->size});
}
