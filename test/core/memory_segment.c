/* Keeps a segment in memory, for the property tests and the fuzz target. */
#include "core/base/bits.h"
#include "core/segment/bit_writer.h"
#include "core/segment/draft.h"
#include "earlier_heap.h"
#include "harness.h"
#include "memory_segment.h"

void
memory_segment_append(void *sink, const void *bytes, size_t size)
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

typedef struct listed_row
{
	uint64_t id;
	code_run run;
} listed_row;

void
row_list_add(void *arg, uint64_t id, const code_run *row)
{
	row_list *list = arg;
	size_t size = (size_t) row->count * row->width;

	HOST_GROW(list->rows, list->count, list->capacity);
	list->rows[list->count] = (listed_row){id, *row};
	list->rows[list->count++].run.codes = memcpy(host_alloc(size), row->codes, size);
	list->places += row->count + 1;
}

/* Keeps the rows and the text, and puts a heap in place of the rest. */
static void
rewrite_as_heap(memory_segment *stored)
{
	bit_writer out = {.write = memory_segment_append, .sink = stored};
	uint32_t highest = 0;
	position_heap heap;
	rank_text text;
	segment part;

	memory_segment_open(&part, stored);
	rank_text_create(&text, part.header.length);
	code_widen(stored->bytes + part.text, part.header.width, 0, text.length, text.ranks);
	earlier_heap_build(&heap, &text);
	for (uint32_t i = 0; i < heap.count; i++)
		highest = HOST_MAX(highest, heap.nodes[i].letter);
	stored->bytes[offsetof(segment_header, kind)] = bits_needed(highest);
	stored->size = part.entries;
	for (const heap_node *node = heap.nodes; node < heap.nodes + heap.count; node++)
	{
		bit_writer_put(&out, node->start, part.position_bits);
		bit_writer_put(&out, node->end, part.position_bits);
		bit_writer_put(&out, node->reach, part.position_bits);
		bit_writer_put(&out, node->letter, bits_needed(highest));
	}
	bit_writer_end(&out);
}

void
memory_segment_write(memory_segment *stored, const row_list *list, match_relation relation,
                     int stride)
{
	uint32_t format = HOST_MIN(1 + test_random(8), 3);
	size_t memory = format == 1 ? 100000000 : test_random(test_random(2) ? 20000 : 400000);
	segment_draft draft;

	*stored = (memory_segment){0};
	draft_begin(&draft, relation, stride, memory);
	for (uint32_t i = 0; i < list->count; i++)
		draft_add(&draft, list->rows[i].id, &list->rows[i].run);
	draft_finish(&draft);
	draft_write(&draft, memory_segment_append, stored);
	if (format == 1 && relation == MATCH_CARTESIAN)
		rewrite_as_heap(stored);
	else if (format < 3)
		stored->bytes[offsetof(segment_header, kind)] = format == 1 ? 0 : SEGMENT_KEYED;
}

void
memory_segment_open(segment *part, memory_segment *stored)
{
	segment_open(part, &(segment_source){read_bytes, refuse, stored, stored->size});
}
