/* The rows are spooled as they come, since the layout depends on all of them. */
#include "core/segment/draft.h"
#include "core/segment/bit_writer.h"

#define TEXT_TILE 2048

typedef struct spooled_row
{
	uint64_t id;
	uint32_t count, width;
} spooled_row;

/* The most that a tree takes for each place of a load, its reach and its part of the spools. */
#define PLACE_BYTES 80

static uint8_t
kind_for(size_t memory)
{
	uint8_t kind = SEGMENT_FIRST_LOAD;

	while (kind < SEGMENT_LAST_LOAD && segment_load_of(kind + 1) <= memory / PLACE_BYTES)
		kind++;
	return kind;
}

uint32_t
draft_load(size_t memory)
{
	return segment_load_of(kind_for(memory));
}

void
draft_begin(segment_draft *draft, match_relation relation, int stride, size_t memory)
{
	uint32_t load = draft_load(memory);

	*draft = (segment_draft){
		.header = {.relation = relation, .stride = stride, .width = 1, .kind = kind_for(memory)},
		.memory = memory,
		.rows.room = load * sizeof(spooled_row) / 2,
		.text.room = load * sizeof(uint32_t),
		.entries = {.relation = relation, .stride = stride, .load = load, .sampled.room = load}};
}

void
draft_add(void *arg, uint64_t id, const code_run *row)
{
	segment_draft *draft = arg;
	segment_header *header = &draft->header;

	spool_append(&draft->rows, &(spooled_row){id, row->count, row->width}, sizeof(spooled_row));
	spool_append(&draft->text, row->codes, (size_t) row->count * row->width);
	load_add_row(&draft->entries, row);
	header->width = HOST_MAX(header->width, row->width);
	header->rows++;
	header->length += row->count + 1;
}

void
draft_finish(segment_draft *draft)
{
	load_finish(&draft->entries);
	draft->header.entries = draft->entries.entries;
}

static void
write_rows(const segment_draft *draft, segment_sink write, void *sink)
{
	spool_reader ids = {.bytes = &draft->rows}, starts = {.bytes = &draft->rows};
	uint32_t start = 0;
	spooled_row row;

	for (uint32_t i = 0; i < draft->header.rows; i++)
	{
		spool_take(&ids, sizeof(row), &row);
		write(sink, &row.id, sizeof(row.id));
	}
	write(sink, &start, sizeof(start));
	for (uint32_t i = 0; i < draft->header.rows; i++)
	{
		spool_take(&starts, sizeof(row), &row);
		start += row.count + 1;
		write(sink, &start, sizeof(start));
	}
}

static void
write_text(const segment_draft *draft, segment_sink write, void *sink)
{
	spool_reader rows = {.bytes = &draft->rows}, text = {.bytes = &draft->text};
	int width = draft->header.width;

	for (uint32_t i = 0; i < draft->header.rows; i++)
	{
		spooled_row row;

		spool_take(&rows, sizeof(row), &row);
		for (uint32_t start = 0; start < row.count; start += TEXT_TILE)
		{
			size_t count = HOST_MIN(TEXT_TILE, row.count - start);
			uint32_t codes[TEXT_TILE];

			spool_take(&text, count * row.width, codes);
			for (size_t k = count; (int) row.width < width && k-- > 0;)
				code_set(codes, width, k, code_at(codes, (int) row.width, k));
			write(sink, codes, count * width);
		}
		write(sink, &(uint32_t){RANK_GAP}, width);
	}
}

typedef struct entry_writer
{
	bit_writer out;
	int bits;
} entry_writer;

static void
put_entries(void *arg, const uint32_t *starts, size_t count)
{
	entry_writer *entries = arg;
	int bits = entries->bits;

	for (size_t i = 0; i < count; i++)
		bit_writer_put(&entries->out, starts[i], bits);
}

/* Replaces the spool with that of the level above. */
static void
write_level(spool *level, segment_sink write, void *sink)
{
	spool_reader reader = {.bytes = level};
	spool above = {.room = level->room / 8};

	while (reader.offset < level->size)
	{
		uint64_t node[SEGMENT_FANOUT];
		size_t size = HOST_MIN(sizeof(node), level->size - reader.offset);

		spool_take(&reader, size, node);
		write(sink, node, size);
		spool_append(&above, node, sizeof(node[0]));
	}
	spool_release(level);
	*level = above;
}

void
draft_write(segment_draft *draft, segment_sink write, void *sink)
{
	segment layout = {.header = draft->header};
	entry_writer entries = {.out = {.write = write, .sink = sink}};

	segment_lay_out(&layout);
	write(sink, &draft->header, sizeof(segment_header));
	write_rows(draft, write, sink);
	write_text(draft, write, sink);
	spool_release(&draft->rows);
	spool_release(&draft->text);
	entries.bits = layout.position_bits;
	load_drain(&draft->entries, put_entries, &entries);
	bit_writer_end(&entries.out);
	for (int level = 0; level < layout.levels; level++)
		write_level(&draft->entries.sampled, write, sink);
	spool_release(&draft->entries.sampled);
	draft_begin(draft, (match_relation) draft->header.relation, draft->header.stride,
	            draft->memory);
}
