/* Keeps a segment in memory, for the property tests and the fuzz target. */
#include "core/segment/keyed.h"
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

/* So that rows of several widths meet. */
static void
add_narrowed(void *keyed, uint64_t id, const code_run *row)
{
	uint32_t *ranks = HOST_NEW(uint32_t, row->count), highest = 0;
	code_run narrow = {.codes = ranks, .count = row->count};

	for (uint32_t i = 0; i < row->count; i++)
	{
		ranks[i] = (uint32_t) code_at(row->codes, row->width, i);
		highest = HOST_MAX(highest, ranks[i]);
	}
	narrow.width = code_width_for(highest);
	code_narrow(ranks, row->count, narrow.width, ranks);
	keyed_add(keyed, id, &narrow);
}

void
memory_segment_write(memory_segment *stored, segment_batch *batch, match_relation relation,
                     int stride)
{
	segment_draft draft;
	keyed_builder keyed;

	*stored = (memory_segment){0};
	if (test_random(2))
		segment_build(&draft, batch, relation, stride);
	else
	{
		keyed_begin(&keyed, relation, stride, 100 + test_random(test_random(2) ? 2000 : 100000));
		segment_batch_drain(batch, add_narrowed, &keyed);
		keyed_build(&draft, &keyed);
	}
	segment_write(&draft, append_bytes, stored);
}

void
memory_segment_open(segment *part, memory_segment *stored)
{
	segment_open(part, &(segment_source){read_bytes, refuse, stored, stored->size});
}
