/* Checks that a segment's rows, text and entries agree. Sums of hashes stand in for sets. */
#include "core/segment/search.h"

/* In a larger segment, only the sampled entries have their keys computed. */
#define MOST_ENTRIES_KEYED (1 << 22)

/* Likewise for comparing neighbours of one key, which goes no further than so many points. */
#define MOST_ENTRIES_COMPARED (1 << 14)
#define COMPARED_POINTS 256

#define BATCH 1024

static void
require(const segment *part, bool holds, const char *reason)
{
	if (!holds)
		part->from.fail(part->from.source, reason);
}

static void
check_rows(const segment *part)
{
	for (uint32_t first = 0; first < part->header.rows; first += BATCH)
	{
		uint32_t count = HOST_MIN(BATCH, part->header.rows - first), starts[BATCH + 1];
		uint64_t ids[BATCH];

		segment_read_rows(part, first, count, ids, starts);
		require(part, first > 0 || starts[0] == 0, "the rows do not begin with the text");
		require(part, first + count < part->header.rows || starts[count] == part->header.length,
		        "the rows do not end with the text");
		for (uint32_t i = 1; i <= count; i++)
		{
			uint32_t last = 0;

			segment_read_text(part, starts[i] - 1, 1, &last);
			require(part, last == RANK_GAP, "a row runs into the next");
		}
	}
}

static uint64_t
hash_of(uint64_t position)
{
	uint64_t mixed = (position + 1) * 0x9E3779B97F4A7C15U;

	mixed = (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93U;
	return mixed ^ mixed >> 32;
}

static uint64_t
hash_text(const segment *part)
{
	uint64_t sum = 0;

	for (uint32_t first = 0; first < part->header.length; first += BATCH)
	{
		uint32_t count = HOST_MIN(BATCH, part->header.length - first), codes[BATCH];

		segment_read_text(part, first, count, codes);
		for (uint32_t i = 0; i < count; i++)
		{
			int64_t code = code_at(codes, part->header.width, i);

			require(part, code >= 0, "a rank is negative");
			if (code != RANK_GAP &&
			    (part->header.stride == 1 || (first + i) % part->header.stride == 0))
				sum += hash_of(first + i);
		}
		host_check_interrupts();
	}
	return sum;
}

/* Each position that should have an entry has exactly one. */
static void
check_starts(const segment *part)
{
	uint64_t sum = hash_text(part);

	for (uint32_t first = 0; first < part->header.entries; first += BATCH)
	{
		uint32_t count = HOST_MIN(BATCH, part->header.entries - first), starts[BATCH];

		segment_read_starts(part, first, count, starts);
		for (uint32_t i = 0; i < count; i++)
			sum -= hash_of(starts[i]);
		host_check_interrupts();
	}
	require(part, sum == 0, "the suffixes are not those of the text");
}

static void
check_samples(const segment *part, uint32_t entry, uint64_t key)
{
	for (int level = 0; level < part->levels && entry % SEGMENT_FANOUT == 0; level++)
	{
		uint64_t sampled;

		entry /= SEGMENT_FANOUT;
		part->from.read(part->from.source, part->keys[level] + entry * sizeof(key), sizeof(key),
		                &sampled);
		require(part, sampled == key, "a sampled key is not that of its suffix");
	}
}

/* Whether the suffix at `later` comes no sooner in the tree than that at `earlier`. */
static bool
is_in_order(search *state, uint32_t earlier, uint32_t later)
{
	const segment_header *header = &state->part->header;
	uint32_t most = HOST_MIN(segment_reach(segment_load_of(header->kind)), COMPARED_POINTS);
	uint32_t count = HOST_MIN(most, header->length - earlier), length = 0;
	uint32_t codes[COMPARED_POINTS], ranks[COMPARED_POINTS];
	match_pattern pattern;
	int order;

	segment_read_text(state->part, earlier, count, codes);
	code_widen(codes, header->width, 0, count, ranks);
	while (length < count && ranks[length] != RANK_GAP)
		length++;
	if (length == 0)
		return false;
	match_prepare(&pattern, ranks, length, (match_relation) header->relation);
	order = search_compare(state, &pattern, later);
	match_release(&pattern);
	return order >= 0;
}

static void
check_order(const segment *part)
{
	const segment_header *header = &part->header;
	uint32_t step = header->entries > MOST_ENTRIES_KEYED ? SEGMENT_FANOUT : 1;
	uint32_t load = segment_load_of(header->kind), starts[BATCH], before = 0;
	search state = {.part = part};
	bool loads_fell = false; /* since the last key */
	uint64_t last_key = 0;

	for (uint32_t i = 0; i < header->entries; before = starts[i++ % BATCH])
	{
		uint32_t start;
		uint64_t key;

		if (i % BATCH == 0)
		{
			segment_read_starts(part, i, HOST_MIN(BATCH, header->entries - i), starts);
			host_check_interrupts();
		}
		start = starts[i % BATCH];
		loads_fell |= start / load < before / load;
		if (i % step != 0)
			continue;
		key = segment_key_at(part, start);
		check_samples(part, i, key);
		require(part, key > last_key || (key == last_key && !loads_fell),
		        "the suffixes are out of order");
		if (i > 0 && key == last_key && start / load == before / load &&
		    header->kind != SEGMENT_KEYED &&
		    (header->entries <= MOST_ENTRIES_COMPARED || i % SEGMENT_FANOUT == 0))
			require(part, is_in_order(&state, before, start), "the suffixes are out of order");
		last_key = key;
		loads_fell = false;
	}
	host_free(state.window);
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
		require(part, depth == 0 || node.end <= ends[depth - 1], "a heap node outruns its parent");
		require(part, node.letter <= HEAP_END + 1 + depth, "a heap node's letter is impossible");
		require(part,
		        node.letter == HEAP_END ? node.reach < i : node.reach >= i && node.reach < node.end,
		        "a heap node's reach is impossible");
		HOST_GROW(ends, depth, capacity);
		ends[depth++] = node.end;
	}
	host_free(ends);
}

void
segment_check(const segment *part)
{
	check_rows(part);
	check_starts(part);
	if (segment_is_heap(&part->header))
		check_heap(part);
	else
		check_order(part);
}
