/* Counts the bits in which windows' pair words differ from the example's. */
#include "core/base/bits.h"
#include "core/base/simd.h"
#include "core/similar/pairs.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(SIMD_HAS_NEON)
#include <arm_neon.h>
#endif

/* Each window gives up by itself here. */
static bool
measure_scalar(const pair_test *tests, uint32_t count, const uint64_t *words, uint32_t bound,
               uint64_t *differences)
{
	bool any = false;

	for (int w = 0; w < PAIRS_WINDOWS; w++)
	{
		uint32_t total = 0;

		for (const pair_test *test = tests; test < tests + count && total <= bound; test++)
			total += bits_count((words[test->offset + w] ^ test->expected) & test->mask);
		differences[w] = total;
		any |= total <= bound;
	}
	return any;
}

#if defined(__x86_64__)

SIMD_TARGET_AVX512_POPCOUNT static bool
measure_popcount(const pair_test *tests, uint32_t count, const uint64_t *words, uint32_t bound,
                 uint64_t *differences)
{
	const pair_test *test = tests, *end = tests + count;
	__m512i totals[4] = {0}, most = _mm512_set1_epi64(bound);

	while (test < end)
	{
		for (const pair_test *stop = test + HOST_MIN(end - test, PAIRS_ROUND); test < stop; test++)
		{
			__m512i expected = _mm512_set1_epi64((int64_t) test->expected);
			__m512i mask = _mm512_set1_epi64((int64_t) test->mask);

#pragma GCC unroll 4
			for (int v = 0; v < 4; v++)
				totals[v] += _mm512_popcnt_epi64(
					(_mm512_loadu_si512(words + test->offset + 8 * v) ^ expected) & mask);
		}
		if (_mm512_cmple_epi64_mask(_mm512_min_epi64(_mm512_min_epi64(totals[0], totals[1]),
		                                             _mm512_min_epi64(totals[2], totals[3])),
		                            most) == 0)
			return false;
	}
#pragma GCC unroll 4
	for (int v = 0; v < 4; v++)
		_mm512_storeu_si512(differences + 8 * v, totals[v]);
	return true;
}

/* AVX2 has no population count, so each half of a byte looks its own up. Takes 16 windows. */
SIMD_TARGET_AVX2 static inline bool
measure_half_avx2(const pair_test *test, const pair_test *end, const uint64_t *words,
                  uint32_t bound, uint64_t *differences)
{
	__m256i counts =
		_mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
	__m256i totals[4] = {0}, most = _mm256_set1_epi64x(bound), halves = _mm256_set1_epi8(0x0F);
	bool any = true;

	while (test < end && any)
	{
		__m256i bytes[4] = {0}, above = _mm256_set1_epi8(-1);

		for (const pair_test *stop = test + HOST_MIN(end - test, PAIRS_ROUND); test < stop; test++)
		{
			__m256i expected = _mm256_set1_epi64x((int64_t) test->expected);
			__m256i mask = _mm256_set1_epi64x((int64_t) test->mask);
			__m256i low = mask & halves, high = _mm256_srli_epi64(mask, 4) & halves;

#pragma GCC unroll 4
			for (int v = 0; v < 4; v++)
			{
				__m256i bits =
					_mm256_loadu_si256((const void *) (words + test->offset + 4 * v)) ^ expected;

				bytes[v] = _mm256_add_epi8(bytes[v], _mm256_shuffle_epi8(counts, bits & low));
				bytes[v] = _mm256_add_epi8(
					bytes[v], _mm256_shuffle_epi8(counts, _mm256_srli_epi64(bits, 4) & high));
			}
		}
#pragma GCC unroll 4
		for (int v = 0; v < 4; v++)
		{
			totals[v] += _mm256_sad_epu8(bytes[v], _mm256_setzero_si256());
			above &= _mm256_cmpgt_epi64(totals[v], most);
		}
		any = _mm256_movemask_epi8(above) != -1;
	}
#pragma GCC unroll 4
	for (int v = 0; v < 4; v++)
		_mm256_storeu_si256((void *) (differences + 4 * v), totals[v]);
	return any;
}

SIMD_TARGET_AVX2 static bool
measure_avx2(const pair_test *tests, uint32_t count, const uint64_t *words, uint32_t bound,
             uint64_t *differences)
{
	bool any = false;

	for (int w = 0; w < PAIRS_WINDOWS; w += 16)
		any |= measure_half_avx2(tests, tests + count, words + w, bound, differences + w);
	return any;
}

/* The first processors with AVX-512 lack its population count. */
static bool
measure_avx512(const pair_test *tests, uint32_t count, const uint64_t *words, uint32_t bound,
               uint64_t *differences)
{
	return (simd_has_popcount ? measure_popcount : measure_avx2)(tests, count, words, bound,
	                                                             differences);
}

#elif defined(SIMD_HAS_NEON)

/* Takes 8 windows. */
static inline bool
measure_part_neon(const pair_test *test, const pair_test *end, const uint64_t *words,
                  uint32_t bound, uint64_t *differences)
{
	uint64x2_t totals[4] = {0}, most = vdupq_n_u64(bound);
	bool any = true;

	while (test < end && any)
	{
		uint8x16_t bytes[4] = {0};
		uint64x2_t within = {0};

		for (const pair_test *stop = test + HOST_MIN(end - test, PAIRS_ROUND); test < stop; test++)
			for (int v = 0; v < 4; v++)
				bytes[v] += vcntq_u8(vreinterpretq_u8_u64(
					(vld1q_u64(words + test->offset + 2 * v) ^ vdupq_n_u64(test->expected)) &
					vdupq_n_u64(test->mask)));
		for (int v = 0; v < 4; v++)
		{
			totals[v] = vpadalq_u32(totals[v], vpaddlq_u16(vpaddlq_u8(bytes[v])));
			within |= vcleq_u64(totals[v], most);
		}
		any = vmaxvq_u32(vreinterpretq_u32_u64(within)) != 0;
	}
	memcpy(differences, totals, sizeof(totals));
	return any;
}

static bool
measure_neon(const pair_test *tests, uint32_t count, const uint64_t *words, uint32_t bound,
             uint64_t *differences)
{
	bool any = false;

	for (int w = 0; w < PAIRS_WINDOWS; w += 8)
		any |= measure_part_neon(tests, tests + count, words + w, bound, differences + w);
	return any;
}

#endif

bool
pairs_measure(const pair_test *tests, uint32_t count, const uint64_t *words, uint32_t bound,
              uint64_t *differences)
{
	return SIMD_KERNEL(measure)(tests, count, words, bound, differences);
}
