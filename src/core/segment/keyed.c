/* The rows and their keys are spooled as they come, since the layout depends on all of them. */
#include "core/segment/keyed.h"
#include "core/segment/bit_writer.h"
#include "core/segment/key.h"

#define TEXT_TILE 2048

typedef struct spooled_row
{
	uint64_t id;
	uint32_t count, width;
} spooled_row;

void
keyed_begin(keyed_builder *builder, match_relation relation, int stride, size_t memory)
{
	size_t room = memory / 8;

	*builder = (keyed_builder){.header = {.relation = relation,
	                                      .stride = stride,
	                                      .width = 1,
	                                      .letter_bits = SEGMENT_KEYED},
	                           .rows.room = room,
	                           .text.room = room,
	                           .entries.run_length = (memory - 3 * room) / RUN_SORT_BYTES};
}

void
keyed_add(void *arg, uint64_t id, const code_run *row)
{
	keyed_builder *builder = arg;
	segment_header *header = &builder->header;
	uint32_t stride = header->stride;

	spool_append(&builder->rows, &(spooled_row){id, row->count, row->width}, sizeof(spooled_row));
	spool_append(&builder->text, row->codes, (size_t) row->count * row->width);
	for (uint32_t start = 0; start < row->count; start += KEY_TILE)
	{
		uint32_t count = HOST_MIN(KEY_TILE, row->count - start), position = header->length + start;
		uint32_t ranks[KEY_TILE + KEY_REACH];
		uint64_t keys[KEY_TILE];

		key_row((match_relation) header->relation, row, start, count, ranks, keys);
		for (uint32_t i = (stride - position % stride) % stride; i < count; i += stride)
			if (ranks[i] != RANK_GAP)
				run_sort_add(&builder->entries, keys[i], position + i);
		host_check_interrupts();
	}
	header->width = HOST_MAX(header->width, row->width);
	header->rows++;
	header->length += row->count + 1;
	header->entries = builder->entries.total;
}

void
keyed_build(segment_draft *draft, keyed_builder *builder)
{
	run_sort_finish(&builder->entries);
	*draft = (segment_draft){.header = builder->header, .keyed = builder};
}

static void
write_rows(const keyed_builder *builder, segment_sink write, void *sink)
{
	spool_reader ids = {.bytes = &builder->rows}, starts = {.bytes = &builder->rows};
	uint32_t start = 0;
	spooled_row row;

	for (uint32_t i = 0; i < builder->header.rows; i++)
	{
		spool_take(&ids, sizeof(row), &row);
		write(sink, &row.id, sizeof(row.id));
	}
	write(sink, &start, sizeof(start));
	for (uint32_t i = 0; i < builder->header.rows; i++)
	{
		spool_take(&starts, sizeof(row), &row);
		start += row.count + 1;
		write(sink, &start, sizeof(start));
	}
}

static void
write_text(const keyed_builder *builder, segment_sink write, void *sink)
{
	spool_reader rows = {.bytes = &builder->rows}, text = {.bytes = &builder->text};
	int width = builder->header.width;

	for (uint32_t i = 0; i < builder->header.rows; i++)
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

/* Spools the key of every SEGMENT_FANOUT-th entry. */
static void
write_entries(run_sort *entries, int bits, spool *sampled, segment_sink write, void *sink)
{
	bit_writer out = {.write = write, .sink = sink};

	for (size_t done = 0, count; (count = run_sort_next(entries)) > 0; done += count)
	{
		for (size_t i = 0; i < count; i++)
			bit_writer_put(&out, entries->tags[i], bits);
		for (size_t i = -done % SEGMENT_FANOUT; i < count; i += SEGMENT_FANOUT)
			spool_append(sampled, &entries->keys[i], sizeof(uint64_t));
	}
	bit_writer_end(&out);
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
keyed_write(keyed_builder *builder, segment_sink write, void *sink)
{
	segment layout = {.header = builder->header};
	spool sampled = {.room = builder->text.room};

	segment_lay_out(&layout);
	write(sink, &builder->header, sizeof(segment_header));
	write_rows(builder, write, sink);
	write_text(builder, write, sink);
	spool_release(&builder->rows);
	spool_release(&builder->text);
	write_entries(&builder->entries, layout.position_bits, &sampled, write, sink);
	run_sort_release(&builder->entries);
	for (int level = 0; level < layout.levels; level++)
		write_level(&sampled, write, sink);
	spool_release(&sampled);
	builder->header.rows = builder->header.length = builder->header.entries = 0;
	builder->header.width = 1;
}
