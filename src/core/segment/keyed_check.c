/* Checks a keyed segment in constant memory. Sums of hashes stand in for sets. */
#include "core/segment/key.h"
#include "core/segment/segment.h"

/* In a larger segment, only the sampled entries have their keys computed. */
#define MOST_ENTRIES_KEYED (1 << 22)

#define BATCH 1024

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

			segment_require(part, code >= 0, "a rank is negative");
			if (code != RANK_GAP &&
			    (part->header.stride == 1 || (first + i) % part->header.stride == 0))
				sum += hash_of(first + i);
		}
		host_check_interrupts();
	}
	return sum;
}

void
segment_check_keyed(const segment *part)
{
	uint32_t step = part->header.entries > MOST_ENTRIES_KEYED ? SEGMENT_FANOUT : 1;
	uint64_t sum = hash_text(part), previous = 0;

	for (uint32_t first = 0; first < part->header.entries; first += BATCH)
	{
		uint32_t count = HOST_MIN(BATCH, part->header.entries - first), starts[BATCH];

		segment_read_starts(part, first, count, starts);
		for (uint32_t i = 0; i < count; i++)
			sum -= hash_of(starts[i]);
		for (uint32_t i = 0; i < count; i += step)
			segment_check_key(part, first + i, segment_key_at(part, starts[i]), &previous);
		host_check_interrupts();
	}
	segment_require(part, sum == 0, "the suffixes are not those of the text");
}
