/*
 * Most-significant-digit radix sort. Each level starts at the highest bit in which its keys differ,
 * so skewed keys cost no empty passes, and the recursion is at most 64 / MIN_DIGIT_BITS deep.
 */
#include "core/base/bits.h"
#include "core/base/simd.h"
#include "core/base/sort.h"

#define SMALL_COUNT 48
#define MIN_DIGIT_BITS 6
#define MAX_DIGIT_BITS 11

typedef struct sorter
{
	uint64_t *spare_keys;
	uint32_t *spare_tags;
	size_t spare_count;
	uint32_t min_group;
} sorter;

/* Counting the smaller keys takes no branch that depends on the data, and it vectorises. */
HOST_INLINE void
sort_small_body(uint64_t *keys, uint32_t *tags, size_t count)
{
	int64_t copy[SMALL_COUNT + 8];
	uint32_t copy_tags[SMALL_COUNT];
	uint8_t taken[SMALL_COUNT] = {0};

	for (size_t i = 0; i < count; i++)
	{
		copy[i] = (int64_t) sort_key_of((int64_t) keys[i]);
		copy_tags[i] = tags[i];
	}
	memset(copy + count, 0, 8 * sizeof(*copy));
	for (size_t first = 0; first < count; first += 8)
	{
		int64_t smaller[8] = {0};

		for (size_t j = 0; j < count; j++)
#pragma GCC unroll 1
			for (size_t lane = 0; lane < 8; lane++)
				smaller[lane] += copy[j] < copy[first + lane];
		for (size_t i = first; i < count && i < first + 8; i++)
		{
			size_t place = smaller[i - first] + taken[smaller[i - first]]++;

			keys[place] = sort_key_of(copy[i]);
			tags[place] = copy_tags[i];
		}
	}
}

SIMD_VARIANTS(sort_small, (uint64_t * keys, uint32_t *tags, size_t count), (keys, tags, count))

/* Sweeps each bucket's unplaced part again and again; the swaps of one sweep are independent. */
static void
permute_in_place(uint64_t *keys, uint32_t *tags, int shift, uint32_t buckets, uint32_t *next,
                 size_t count)
{
	uint32_t ends[1 << MAX_DIGIT_BITS];
	uint64_t step = 0;

	for (uint32_t b = 0; b < buckets; b++)
		ends[b] = b + 1 < buckets ? next[b + 1] : count;
	while (step < count)
		for (uint32_t b = 0; b < buckets; b++)
			for (uint32_t i = next[b]; i < ends[b]; i++)
			{
				uint64_t key = keys[i];
				uint32_t tag = tags[i];
				uint32_t place = next[key >> shift & (buckets - 1)]++;

				keys[i] = keys[place];
				tags[i] = tags[place];
				keys[place] = key;
				tags[place] = tag;
				host_tick(step++);
			}
}

static void
permute_by_copy(const sorter *sorter, uint64_t *keys, uint32_t *tags, int shift, uint32_t buckets,
                uint32_t *next, size_t count)
{
	uint64_t *spare_keys = memcpy(sorter->spare_keys, keys, count * sizeof(*keys));
	uint32_t *spare_tags = memcpy(sorter->spare_tags, tags, count * sizeof(*tags));

	for (size_t i = 0; i < count; i++)
	{
		uint32_t place = next[spare_keys[i] >> shift & (buckets - 1)]++;

		keys[place] = spare_keys[i];
		tags[place] = spare_tags[i];
	}
}

static void
sort_range(const sorter *sorter, uint64_t *keys, uint32_t *tags, size_t count)
{
	uint32_t next[1 << MAX_DIGIT_BITS];
	uint64_t differing = 0;
	uint32_t buckets, start = 0;
	int bits, shift;

	if (count > 4096)
		host_check_interrupts();
	for (size_t i = 1; i < count; i++)
		differing |= keys[i] ^ keys[0];
	if (differing == 0)
		return;
	bits = HOST_MAX(MIN_DIGIT_BITS, HOST_MIN(bits_needed(count) - 1, MAX_DIGIT_BITS));
	bits = HOST_MIN(bits, bits_needed(differing));
	shift = bits_needed(differing) - bits;
	buckets = 1 << bits;

	memset(next, 0, buckets * sizeof(*next));
	for (size_t i = 0; i < count; i++)
	{
		next[keys[i] >> shift & (buckets - 1)]++;
		host_tick(i);
	}
	sort_counts_to_starts(next, buckets);
	if (count > sorter->spare_count)
		permute_in_place(keys, tags, shift, buckets, next, count);
	else
		permute_by_copy(sorter, keys, tags, shift, buckets, next, count);

	for (uint32_t b = 0; b < buckets && shift > 0; start = next[b++])
	{
		uint32_t size = next[b] - start;

		if (size < sorter->min_group)
			continue;
		if (size <= SMALL_COUNT)
			sort_small(keys + start, tags + start, size);
		else
			sort_range(sorter, keys + start, tags + start, size);
	}
}

static void
sort_with_spare(uint64_t *keys, uint32_t *tags, size_t count, uint32_t min_group, size_t spare)
{
	sorter sorter = {.spare_count = spare, .min_group = HOST_MAX(min_group, 2)};

	if (count < sorter.min_group)
		return;
	if (count <= SMALL_COUNT)
	{
		sort_small(keys, tags, count);
		return;
	}
	sorter.spare_keys = host_alloc(spare * (sizeof(*keys) + sizeof(*tags)));
	sorter.spare_tags = (uint32_t *) (sorter.spare_keys + spare);
	sort_range(&sorter, keys, tags, count);
	host_free(sorter.spare_keys);
}

void
sort_tagged_groups(uint64_t *keys, uint32_t *tags, size_t count, uint32_t min_group)
{
	sort_with_spare(keys, tags, count, min_group, HOST_MIN(count, SORT_SPARE_COUNT));
}

/* Only permuting in place reorders equal keys. */
void
sort_tagged_stably(uint64_t *keys, uint32_t *tags, size_t count)
{
	sort_with_spare(keys, tags, count, 2, count);
}

void
sort_tagged(uint64_t *keys, uint32_t *tags, size_t count)
{
	sort_tagged_groups(keys, tags, count, 2);
}

void
sort_tagged_monotone(uint64_t *keys, uint32_t *tags, size_t count)
{
	size_t rises = 0, falls = 0;

	for (size_t i = 1; i < count && (rises == 0 || falls == 0); host_tick(i++))
	{
		rises += keys[i] > keys[i - 1];
		falls += keys[i] < keys[i - 1];
	}
	if (rises > 0 && falls > 0)
		sort_tagged(keys, tags, count);
	else if (falls > 0)
		for (size_t low = 0, high = count - 1; low < high; host_tick(low++), high--)
		{
			uint64_t key = keys[low];
			uint32_t tag = tags[low];

			keys[low] = keys[high];
			tags[low] = tags[high];
			keys[high] = key;
			tags[high] = tag;
		}
}

void
sort_by_tag(uint64_t *keys, uint32_t *tags, size_t count)
{
	for (size_t i = 0; i < count; host_tick(i++))
		keys[i] = tags[i];
	sort_tagged_monotone(keys, tags, count);
}
