/* Dense ranks: by sorting, or for a few numbers by comparing each with all. */
#include "core/base/bits.h"
#include "core/base/simd.h"
#include "core/base/sort.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#define FEW_COUNT 63

uint32_t
sort_rank_keys(uint64_t *keys, uint32_t count, uint32_t *ranks)
{
	uint32_t *tags = HOST_NEW(uint32_t, count);
	uint64_t previous = SORT_GAP_KEY;
	uint32_t rank = 0;

	for (uint32_t i = 0; i < count; i++)
	{
		tags[i] = i;
		host_tick(i);
	}
	sort_tagged(keys, tags, count);
	for (uint32_t i = 0; i < count; i++)
	{
		rank += keys[i] != previous;
		previous = keys[i];
		ranks[tags[i]] = rank;
		host_tick(i);
	}
	host_free(tags);
	return rank;
}

uint32_t
sort_rank_values(const double *values, uint32_t count, uint32_t *ranks)
{
	uint64_t *keys = HOST_NEW(uint64_t, count);
	uint32_t highest;

	for (uint32_t i = 0; i < count; i++)
	{
		keys[i] = sort_key_of_value(values[i]);
		host_tick(i);
	}
	highest = sort_rank_keys(keys, count, ranks);
	host_free(keys);
	return highest;
}

/* The padding keeps the inner loops' lengths the same, and so their branches predictable. */
HOST_INLINE void
count_smaller_body(const uint32_t *numbers, uint32_t count, uint32_t *smaller)
{
	uint32_t padded = (count + 15) & ~15U;
	int32_t copy[FEW_COUNT + 1];

	for (uint32_t i = 0; i < padded; i++)
		copy[i] = i < count ? (int32_t) numbers[i] : INT32_MAX;
	for (uint32_t first = 0; first < padded; first += 16)
	{
		uint32_t totals[16] = {0};

		for (uint32_t j = 0; j < padded; j++)
#pragma GCC unroll 1
			for (size_t lane = 0; lane < 16; lane++)
				/* NOLINTNEXTLINE(*Undefined*): all `padded` numbers are set. */
				totals[lane] += copy[j] < copy[first + lane];
		memcpy(smaller + first, totals, sizeof(totals));
	}
}

SIMD_VARIANTS(count_smaller, (const uint32_t *numbers, uint32_t count, uint32_t *smaller),
              (numbers, count, smaller))

/* Each number marks how many are smaller; its dense rank is the count of marks up to its own. */
HOST_INLINE uint32_t
rank_by_marks(const uint32_t *smaller, uint32_t count, uint32_t *ranks)
{
	uint64_t marks = 0;

	for (uint32_t i = 0; i < count; i++)
		/* NOLINTNEXTLINE(*Undefined*): the first `count` are set. */
		marks |= (uint64_t) 1 << smaller[i];
	for (uint32_t i = 0; i < count; i++)
		ranks[i] = bits_count(marks << (63 - smaller[i]));
	return bits_count(marks);
}

#ifdef __x86_64__
#define MASKED_COUNT 32

/* Mining ranks millions of short windows, and counting a mask's bits takes half the time. */
SIMD_TARGET_AVX512 static uint32_t
rank_by_masks(const uint32_t *numbers, uint32_t count, uint32_t *ranks)
{
	uint32_t present = _bzhi_u32(UINT32_MAX, count), smaller[MASKED_COUNT];
	__m512i absent = _mm512_set1_epi32(INT32_MAX);
	__m512i low = _mm512_mask_loadu_epi32(absent, present, numbers);
	__m512i high =
		count > 16 ? _mm512_mask_loadu_epi32(absent, present >> 16, numbers + 16) : absent;

	for (uint32_t i = 0; i < count; i++)
	{
		__m512i number = _mm512_set1_epi32((int32_t) numbers[i]);

		smaller[i] = __builtin_popcount(_mm512_kunpackw(_mm512_cmplt_epi32_mask(high, number),
		                                                _mm512_cmplt_epi32_mask(low, number)));
	}
	return rank_by_marks(smaller, count, ranks);
}
#endif

uint32_t
sort_rank_numbers(const uint32_t *numbers, uint32_t count, uint32_t *ranks)
{
	uint64_t *keys;
	uint32_t highest;

#ifdef __x86_64__
	if (count <= MASKED_COUNT && simd_active == SIMD_AVX512)
		return rank_by_masks(numbers, count, ranks);
#endif
	if (count <= FEW_COUNT)
	{
		uint32_t smaller[FEW_COUNT + 1];

		count_smaller(numbers, count, smaller);
		return rank_by_marks(smaller, count, ranks);
	}
	keys = HOST_NEW(uint64_t, count);
	for (uint32_t i = 0; i < count; i++)
	{
		keys[i] = (uint64_t) numbers[i] + 1;
		host_tick(i);
	}
	highest = sort_rank_keys(keys, count, ranks);
	host_free(keys);
	return highest;
}
