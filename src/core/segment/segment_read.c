/* Reads the parts of a segment, trusting none of its bytes. */
#include "core/base/bits.h"
#include "core/segment/key.h"
#include "core/segment/segment.h"

#define ROW_BATCH 256
#define START_BATCH 512

/* Works out the sections from the header, and returns the size of the whole. */
uint64_t
segment_lay_out(segment *part)
{
	const segment_header *header = &part->header;
	uint32_t below = segment_is_heap(header) ? 0 : header->entries;
	uint64_t end;

	part->position_bits = bits_needed(header->length);
	part->entry_bits =
		!segment_is_heap(header) ? part->position_bits : 3 * part->position_bits + header->kind;
	part->ids = sizeof(segment_header);
	part->starts = part->ids + (uint64_t) header->rows * sizeof(uint64_t);
	part->text = part->starts + ((uint64_t) header->rows + 1) * sizeof(uint32_t);
	part->entries = part->text + (uint64_t) header->length * header->width;
	end = part->entries + bits_bytes(header->entries, part->entry_bits);
	for (part->levels = 0; below > SEGMENT_FANOUT; part->levels++)
	{
		below = part->key_counts[part->levels] = (below - 1) / SEGMENT_FANOUT + 1;
		part->keys[part->levels] = end;
		end += below * sizeof(uint64_t);
	}
	return end;
}

void
segment_open(segment *part, const segment_source *from)
{
	const segment_header *header = &part->header;

	part->from = *from;
	if (from->size < sizeof(segment_header))
		from->fail(from->source, "a segment is too short");
	from->read(from->source, 0, sizeof(segment_header), &part->header);
	if (header->relation > MATCH_CARTESIAN || header->stride < 1 ||
	    header->stride > (header->relation == MATCH_ORDER ? SEGMENT_MAX_STRIDE : 1) ||
	    (header->width != 1 && header->width != 2 && header->width != 4) ||
	    (header->kind > 32 && header->kind != SEGMENT_KEYED &&
	     segment_load_of(header->kind) == UINT32_MAX) ||
	    header->length > RANK_TEXT_MAX_LENGTH || header->rows < 1 ||
	    header->rows > header->length || header->entries > header->length ||
	    segment_lay_out(part) != from->size)
		from->fail(from->source, "a segment's header is invalid");
}

void
segment_read_rows(const segment *part, uint32_t first, uint32_t count, uint64_t *ids,
                  uint32_t *starts)
{
	const segment_source *from = &part->from;

	from->read(from->source, part->ids + (uint64_t) first * sizeof(*ids), count * sizeof(*ids),
	           ids);
	from->read(from->source, part->starts + (uint64_t) first * sizeof(*starts),
	           (count + 1) * sizeof(*starts), starts);
	for (uint32_t i = 0; i < count; i++)
		if (starts[i] >= starts[i + 1] || starts[i + 1] > part->header.length ||
		    starts[i + 1] - starts[i] > STORE_MAX_UNTIMED + 1)
			from->fail(from->source, "a segment's rows are out of order");
}

void
segment_read_text(const segment *part, uint32_t start, uint32_t count, void *codes)
{
	size_t width = part->header.width;

	part->from.read(part->from.source, part->text + start * width, count * width, codes);
}

uint64_t
segment_key_at(const segment *part, uint32_t position)
{
	match_relation relation = (match_relation) part->header.relation;
	uint32_t codes[KEY_REACH + 1], ranks[KEY_REACH + 1];
	code_run row = {.codes = codes,
	                .count = HOST_MIN(relation == MATCH_ORDER ? SHAPE_POINTS : KEY_REACH + 1,
	                                  part->header.length - position),
	                .width = part->header.width};
	uint64_t key;

	segment_read_text(part, position, row.count, codes);
	key_row(relation, &row, 0, 1, ranks, &key);
	return key;
}

void
segment_each_row(const segment *part, void (*visit)(void *arg, uint64_t id, const code_run *row),
                 void *arg)
{
	uint8_t *codes = NULL;
	size_t capacity = 0;

	for (uint32_t first = 0; first < part->header.rows; first += ROW_BATCH)
	{
		uint32_t count = HOST_MIN(ROW_BATCH, part->header.rows - first), starts[ROW_BATCH + 1];
		uint64_t ids[ROW_BATCH];

		segment_read_rows(part, first, count, ids, starts);
		for (uint32_t i = 0; i < count; i++)
		{
			code_run row = {.count = starts[i + 1] - starts[i] - 1, .width = part->header.width};

			if (ids[i] == SEGMENT_DEAD_ROW)
				continue;
			HOST_GROW(codes, (size_t) row.count * row.width, capacity);
			segment_read_text(part, starts[i], row.count, codes);
			row.codes = codes;
			visit(arg, ids[i], &row);
		}
		host_check_interrupts();
	}
	host_free(codes);
}

/* Reads the bytes that hold some entries, and returns the bit at which the first begins. */
static uint64_t
read_entries(const segment *part, uint32_t first, uint32_t count, uint8_t *bytes)
{
	uint64_t bit = (uint64_t) first * part->entry_bits;

	part->from.read(part->from.source, part->entries + bit / 8,
	                bits_bytes((uint64_t) first + count, part->entry_bits) - bit / 8, bytes);
	return bit % 8;
}

static uint32_t
checked_start(const segment *part, uint64_t start)
{
	if (start >= part->header.length)
		part->from.fail(part->from.source, "a suffix starts outside its segment");
	return (uint32_t) start;
}

/* The text positions of some entries of either kind. */
void
segment_read_starts(const segment *part, uint32_t first, uint32_t count, uint32_t *starts)
{
	for (uint32_t done = 0; done < count; done += START_BATCH)
	{
		uint8_t bytes[START_BATCH * sizeof(heap_node) + 1];
		uint32_t taken = HOST_MIN(START_BATCH, count - done);
		uint64_t bit = read_entries(part, first + done, taken, bytes);

		for (uint32_t i = 0; i < taken; i++, bit += part->entry_bits)
			starts[done + i] = checked_start(part, bits_get(bytes, bit, part->position_bits));
	}
}

heap_node
segment_read_node(void *source, uint32_t number)
{
	const segment *part = source;
	int bits = part->position_bits;
	uint8_t bytes[sizeof(heap_node) + 1];
	uint64_t bit = read_entries(part, number, 1, bytes);
	heap_node node = {checked_start(part, bits_get(bytes, bit, bits)),
	                  bits_get(bytes, bit + bits, bits), bits_get(bytes, bit + 2 * bits, bits),
	                  bits_get(bytes, bit + 3 * bits, part->header.kind)};

	if (node.end <= number || node.end > part->header.entries || node.reach >= part->header.entries)
		part->from.fail(part->from.source, "a heap node points outside its segment");
	return node;
}
