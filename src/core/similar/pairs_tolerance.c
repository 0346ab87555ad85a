/* Makes pair words of values under a tolerance. Each instruction set supplies one point's word. */
#include <math.h>

#include "core/base/simd.h"
#include "core/similar/pairs.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(SIMD_HAS_NEON)
#include <arm_neon.h>
#endif

static inline uint64_t
word_scalar(double value, double band, const double *later)
{
	uint32_t rises = 0, falls = 0;

	for (int j = PAIRS_A_WORD; j-- > 0;)
	{
		rises = 2 * rises + (later[j] - value > band);
		falls = 2 * falls + (later[j] - value < -band);
	}
	return (uint64_t) falls << PAIRS_A_WORD | rises;
}

#if defined(__x86_64__)

SIMD_TARGET_AVX512 static inline uint64_t
word_avx512(double value, double band, const double *later)
{
	__m512d point = _mm512_set1_pd(value), up = _mm512_set1_pd(band), down = _mm512_set1_pd(-band);
	__mmask16 rises[2], falls[2];

#pragma GCC unroll 2
	for (int half = 0; half < 2; half++)
	{
		__m512d near = _mm512_loadu_pd(later + 16 * half) - point;
		__m512d far = _mm512_loadu_pd(later + 16 * half + 8) - point;

		rises[half] = _mm512_kunpackb(_mm512_cmp_pd_mask(far, up, _CMP_GT_OQ),
		                              _mm512_cmp_pd_mask(near, up, _CMP_GT_OQ));
		falls[half] = _mm512_kunpackb(_mm512_cmp_pd_mask(far, down, _CMP_LT_OQ),
		                              _mm512_cmp_pd_mask(near, down, _CMP_LT_OQ));
	}
	return _mm512_kunpackd(_mm512_kunpackw(falls[1], falls[0]),
	                       _mm512_kunpackw(rises[1], rises[0]));
}

SIMD_TARGET_AVX2 static inline uint64_t
word_avx2(double value, double band, const double *later)
{
	__m256d point = _mm256_set1_pd(value), up = _mm256_set1_pd(band), down = _mm256_set1_pd(-band);
	uint64_t word = 0;

#pragma GCC unroll 8
	for (int j = 0; j < PAIRS_A_WORD; j += 4)
	{
		__m256d change = _mm256_loadu_pd(later + j) - point;
		uint64_t rises = _mm256_movemask_pd(_mm256_cmp_pd(change, up, _CMP_GT_OQ));
		uint64_t falls = _mm256_movemask_pd(_mm256_cmp_pd(change, down, _CMP_LT_OQ));

		word |= (rises | falls << PAIRS_A_WORD) << j;
	}
	return word;
}

#elif defined(SIMD_HAS_NEON)

static inline uint64_t
word_neon(double value, double band, const double *later)
{
	float64x2_t point = vdupq_n_f64(value), up = vdupq_n_f64(band), down = vdupq_n_f64(-band);
	uint64x2_t bits = {1, 2}, word = {0};

	for (int j = 0; j < PAIRS_A_WORD; j += 2, bits <<= 2)
	{
		float64x2_t change = vld1q_f64(later + j) - point;

		word |= (vcgtq_f64(change, up) & bits) | (vcltq_f64(change, down) & bits << PAIRS_A_WORD);
	}
	return vaddvq_u64(word);
}

#endif

#define TOLERANCE_KERNEL(name, word_of)                                                            \
	static __attribute__((flatten)) void name(const double *values, const double *later,           \
	                                          double tolerance, uint32_t count, uint64_t *words)   \
	{                                                                                              \
		for (size_t i = 0; i < count; i++)                                                         \
			words[i] = word_of(values[i], pairs_band(values[i], tolerance), later + i);            \
	}

TOLERANCE_KERNEL(tolerate_scalar, word_scalar)
#if defined(__x86_64__)
SIMD_TARGET_AVX2
TOLERANCE_KERNEL(tolerate_avx2, word_avx2)
SIMD_TARGET_AVX512
TOLERANCE_KERNEL(tolerate_avx512, word_avx512)
#elif defined(SIMD_HAS_NEON)
TOLERANCE_KERNEL(tolerate_neon, word_neon)
#endif

void
pairs_compare_values(const double *values, const double *later, double tolerance, uint32_t count,
                     uint64_t *words)
{
	SIMD_KERNEL(tolerate)(values, later, tolerance, count, words);
}
