/* Gathers rows into a batch, builds its tree or heap, and serialises the two. */
#include "core/base/bits.h"
#include "core/base/sort.h"
#include "core/match/shape.h"
#include "core/segment/bit_writer.h"
#include "core/segment/keyed.h"

bool
segment_row_of_series(code_run *row, store_reader *series)
{
	uint32_t *ranks = HOST_NEW(uint32_t, series->length);
	uint32_t below, highest;

	rank_text_of_series(series, ranks);
	rank_text_range(ranks, series->length, &below, &highest);
	*row = (code_run){.codes = ranks, .count = series->length};
	if (highest == RANK_GAP)
		return false;
	highest -= below;
	if (highest > INT16_MAX && highest > series->length)
		highest = rank_text_make_dense(&(rank_text){ranks, series->length}, ranks, HOST_ANY_ROOM);
	else
		for (uint32_t i = 0; i < row->count; i++)
			ranks[i] -= ranks[i] != RANK_GAP ? below : 0;
	row->width = code_width_for(highest);
	code_narrow(ranks, row->count, row->width, ranks);
	return true;
}

void
segment_batch_add(segment_batch *batch, uint64_t id, const code_run *row)
{
	rank_text *text = &batch->text;
	uint32_t *ranks, below, highest;

	HOST_GROW(batch->ids, batch->rows, batch->id_capacity);
	HOST_GROW(batch->starts, batch->rows, batch->start_capacity);
	HOST_GROW(text->ranks, (size_t) text->length + row->count + RANK_TEXT_PADDING,
	          batch->text_capacity);
	batch->ids[batch->rows] = id;
	batch->starts[batch->rows++] = text->length;
	ranks = text->ranks + text->length;
	code_widen(row->codes, row->width, 0, row->count, ranks);
	rank_text_range(ranks, row->count, &below, &highest);
	batch->highest = HOST_MAX(batch->highest, highest);
	memset(ranks + row->count, RANK_GAP, (RANK_TEXT_PADDING + 1) * sizeof(uint32_t));
	text->length += row->count + 1;
}

void
segment_batch_drain(segment_batch *batch,
                    void (*visit)(void *arg, uint64_t id, const code_run *row), void *arg)
{
	for (uint32_t i = 0; i < batch->rows; i++)
	{
		uint32_t *ranks = batch->text.ranks + batch->starts[i];
		uint32_t end = i + 1 < batch->rows ? batch->starts[i + 1] : batch->text.length;
		code_run row = {.codes = ranks,
		                .count = end - batch->starts[i] - 1,
		                .width = code_width_for(batch->highest)};

		code_narrow(ranks, row.count, row.width, ranks);
		visit(arg, batch->ids[i], &row);
	}
	host_free(batch->text.ranks);
	host_free(batch->ids);
	host_free(batch->starts);
	*batch = (segment_batch){0};
}

static void
build_sparse(suffix_tree *tree, const rank_text *text, int stride)
{
	uint32_t *starts = HOST_NEW(uint32_t, text->length / stride + 1);
	uint32_t count = 0;

	for (uint32_t at = 0; at < text->length; at += stride)
		if (text->ranks[at] != RANK_GAP)
			starts[count++] = at;
	tree_build_sparse(tree, text, starts, count);
}

void
segment_build(segment_draft *draft, segment_batch *batch, match_relation relation, int stride)
{
	rank_text *text = &batch->text;
	uint32_t highest_letter = 0;

	batch->text_capacity = (size_t) text->length + RANK_TEXT_PADDING;
	text->ranks = host_resize(text->ranks, batch->text_capacity * sizeof(uint32_t));
	*draft = (segment_draft){.batch = batch};
	if (relation == MATCH_CARTESIAN)
		heap_build_cartesian(&draft->heap, text);
	else if (stride == 1)
		tree_build_untrimmed(&draft->tree, text, 2);
	else
		build_sparse(&draft->tree, text, stride);
	for (uint32_t i = 0; i < draft->heap.count; i++)
		highest_letter = HOST_MAX(highest_letter, draft->heap.nodes[i].letter);
	draft->header = (segment_header){.relation = relation,
	                                 .stride = stride,
	                                 .width = code_width_for(batch->highest),
	                                 .letter_bits = bits_needed(highest_letter),
	                                 .rows = batch->rows,
	                                 .length = text->length,
	                                 .entries = draft->tree.count + draft->heap.count};
}

static void
write_entries(const segment_draft *draft, const segment *layout, bit_writer *out)
{
	for (uint32_t i = 0; i < draft->tree.count; i++)
		bit_writer_put(out, draft->tree.starts[i], layout->position_bits);
	for (uint32_t i = 0; i < draft->heap.count; i++)
	{
		const heap_node *node = &draft->heap.nodes[i];

		bit_writer_put(out, node->start, layout->position_bits);
		bit_writer_put(out, node->end, layout->position_bits);
		bit_writer_put(out, node->reach, layout->position_bits);
		bit_writer_put(out, node->letter, draft->header.letter_bits);
	}
	bit_writer_end(out);
}

static void
write_batch(segment_draft *draft, segment_sink write, void *sink)
{
	segment_batch *batch = draft->batch;
	segment layout = {.header = draft->header};
	bit_writer entries = {.write = write, .sink = sink};
	uint64_t *keys;

	segment_lay_out(&layout);
	keys = HOST_NEW(uint64_t, draft->tree.count / SEGMENT_FANOUT + 1);
	shape_keys_at(batch->text.ranks, draft->tree.starts, SEGMENT_FANOUT,
	              (draft->tree.count + SEGMENT_FANOUT - 1) / SEGMENT_FANOUT, keys);

	write(sink, &draft->header, sizeof(segment_header));
	write(sink, batch->ids, batch->rows * sizeof(uint64_t));
	write(sink, batch->starts, batch->rows * sizeof(uint32_t));
	write(sink, &batch->text.length, sizeof(uint32_t));
	code_narrow(batch->text.ranks, batch->text.length, draft->header.width, batch->text.ranks);
	write(sink, batch->text.ranks, (size_t) batch->text.length * draft->header.width);
	write_entries(draft, &layout, &entries);
	for (int level = 0; level < layout.levels; level++)
	{
		write(sink, keys, layout.key_counts[level] * sizeof(uint64_t));
		for (size_t i = 0; i * SEGMENT_FANOUT < layout.key_counts[level]; i++)
			keys[i] = keys[i * SEGMENT_FANOUT];
	}

	host_free(keys);
	tree_release(&draft->tree);
	host_free(draft->heap.nodes);
	batch->rows = batch->text.length = batch->highest = 0;
}

void
segment_write(segment_draft *draft, segment_sink write, void *sink)
{
	if (draft->keyed != NULL)
		keyed_write(draft->keyed, write, sink);
	else
		write_batch(draft, write, sink);
}
