/* Checks that a segment's rows, text and tree or heap agree with each other. */
#include "core/match/shape.h"
#include "core/segment/segment.h"

#define BATCH 1024

void
segment_require(const segment *part, bool holds, const char *reason)
{
	if (!holds)
		part->from.fail(part->from.source, reason);
}

static void
load_text(const segment *part, rank_text *text)
{
	int width = part->header.width;

	rank_text_create(text, part->header.length);
	segment_read_text(part, 0, text->length, text->ranks);
	for (uint32_t i = text->length; i-- > 0; host_tick(i))
	{
		int64_t code = code_at(text->ranks, width, i);

		segment_require(part, code >= 0, "a rank is negative");
		code_set(text->ranks, 4, i, code);
	}
}

static void
check_rows(const segment *part)
{
	for (uint32_t first = 0; first < part->header.rows; first += BATCH)
	{
		uint32_t count = HOST_MIN(BATCH, part->header.rows - first), starts[BATCH + 1];
		uint64_t ids[BATCH];

		segment_read_rows(part, first, count, ids, starts);
		segment_require(part, first > 0 || starts[0] == 0, "the rows do not begin with the text");
		segment_require(part,
		                first + count < part->header.rows || starts[count] == part->header.length,
		                "the rows do not end with the text");
		for (uint32_t i = 1; i <= count; i++)
		{
			uint32_t last = 0;

			segment_read_text(part, starts[i] - 1, 1, &last);
			segment_require(part, last == RANK_GAP, "a row runs into the next");
		}
	}
}

/* Each position that should have an entry has exactly one. */
static void
check_starts(const segment *part, const rank_text *text, const uint32_t *starts)
{
	uint8_t *seen = HOST_NEW_ZERO(uint8_t, text->length / 8 + 1);

	for (uint32_t i = 0; i < part->header.entries; host_tick(i++))
	{
		segment_require(part, !(seen[starts[i] / 8] >> starts[i] % 8 & 1),
		                "a suffix is listed twice");
		seen[starts[i] / 8] |= 1 << starts[i] % 8;
	}
	for (uint32_t at = 0; at < text->length; host_tick(at++))
		segment_require(part,
		                (seen[at / 8] >> at % 8 & 1) ==
		                    (text->ranks[at] != RANK_GAP && at % part->header.stride == 0),
		                "the suffixes are not those of the text");
	host_free(seen);
}

void
segment_check_key(const segment *part, uint32_t entry, uint64_t key, uint64_t *previous)
{
	segment_require(part, key >= *previous, "the suffixes are out of order");
	*previous = key;
	for (int level = 0; level < part->levels && entry % SEGMENT_FANOUT == 0; level++)
	{
		uint64_t sampled;

		entry /= SEGMENT_FANOUT;
		part->from.read(part->from.source, part->keys[level] + entry * sizeof(key), sizeof(key),
		                &sampled);
		segment_require(part, sampled == key, "a sampled key is not that of its suffix");
	}
}

static void
check_tree(const segment *part, const rank_text *text, const uint32_t *starts)
{
	uint64_t previous = 0;

	for (uint32_t i = 0; i < part->header.entries; host_tick(i++))
		segment_check_key(part, i, shape_key(text->ranks + starts[i], SHAPE_POINTS), &previous);
}

/* Subtrees nest, and a node's reach is in its subtree, or is its parent if it is an end. */
static void
check_heap(const segment *part)
{
	uint32_t *ends = NULL;
	size_t depth = 0, capacity = 0;

	for (uint32_t i = 0; i < part->header.entries; host_tick(i++))
	{
		heap_node node = segment_read_node((void *) part, i);

		while (depth > 0 && ends[depth - 1] <= i)
			depth--;
		segment_require(part, depth == 0 || node.end <= ends[depth - 1],
		                "a heap node outruns its parent");
		segment_require(part, node.letter <= HEAP_END + 1 + depth,
		                "a heap node's letter is impossible");
		segment_require(part,
		                node.letter == HEAP_END ? node.reach < i
		                                        : node.reach >= i && node.reach < node.end,
		                "a heap node's reach is impossible");
		HOST_GROW(ends, depth, capacity);
		ends[depth++] = node.end;
	}
	host_free(ends);
}

static void
check_in_memory(const segment *part)
{
	uint32_t *starts = HOST_NEW(uint32_t, part->header.entries);
	rank_text text;

	load_text(part, &text);
	segment_read_starts(part, 0, part->header.entries, starts);
	check_starts(part, &text, starts);
	if (part->header.relation == MATCH_ORDER)
		check_tree(part, &text, starts);
	else
		check_heap(part);
	host_free(starts);
	host_free(text.ranks);
}

void
segment_check(const segment *part)
{
	check_rows(part);
	if (part->header.letter_bits == SEGMENT_KEYED)
		segment_check_keyed(part);
	else
		check_in_memory(part);
}
