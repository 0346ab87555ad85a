/* Makes pair words. Each instruction set supplies the word of one point. */
#include "core/base/simd.h"
#include "core/similar/pairs.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(SIMD_HAS_NEON)
#include <arm_neon.h>
#endif

static inline uint64_t
word_scalar(int64_t code, const char *later, int width)
{
	uint32_t less = 0, greater = 0;

	for (int j = PAIRS_A_WORD; j-- > 0;)
	{
		less = 2 * less + (code < code_at(later, width, j));
		greater = 2 * greater + (code > code_at(later, width, j));
	}
	return (uint64_t) greater << PAIRS_A_WORD | less;
}

#if defined(__x86_64__)

SIMD_TARGET_AVX512 static inline uint64_t
less_avx512(__m512i a, __m512i b, int width)
{
	return width == 2   ? _mm512_cmplt_epi16_mask(a, b)
	       : width == 4 ? _mm512_cmplt_epi32_mask(a, b)
	                    : _mm512_cmplt_epi64_mask(a, b);
}

SIMD_TARGET_AVX512 static inline uint64_t
word_avx512(int64_t code, const char *later, int width)
{
	__m512i point = width == 2   ? _mm512_set1_epi16((int16_t) code)
	                : width == 4 ? _mm512_set1_epi32((int32_t) code)
	                             : _mm512_set1_epi64(code);
	uint64_t word = 0;

#pragma GCC unroll 4
	for (int at = 0; at < PAIRS_A_WORD * width; at += 64)
	{
		__m512i others = _mm512_loadu_si512(later + at);

		word |=
			(less_avx512(point, others, width) | less_avx512(others, point, width) << PAIRS_A_WORD)
			<< (at / width);
	}
	return word;
}

/* There is no mask instruction for 16-bit lanes, so two vectors are packed into one. */
SIMD_TARGET_AVX2 static inline uint64_t
packed_avx2(__m256i first, __m256i second)
{
	return (uint32_t) _mm256_movemask_epi8(
		_mm256_permute4x64_epi64(_mm256_packs_epi16(first, second), 0xD8));
}

SIMD_TARGET_AVX2 static inline uint64_t
greater_avx2(__m256i a, __m256i b, int width)
{
	return width == 4 ? _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(a, b)))
	                  : _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpgt_epi64(a, b)));
}

SIMD_TARGET_AVX2 static inline uint64_t
word_avx2(int64_t code, const char *later, int width)
{
	__m256i point = width == 2   ? _mm256_set1_epi16((int16_t) code)
	                : width == 4 ? _mm256_set1_epi32((int32_t) code)
	                             : _mm256_set1_epi64x(code);
	uint64_t word = 0;

	if (width == 2)
	{
		__m256i near = _mm256_loadu_si256((const void *) later);
		__m256i far = _mm256_loadu_si256((const void *) (later + 32));

		return packed_avx2(_mm256_cmpgt_epi16(near, point), _mm256_cmpgt_epi16(far, point)) |
		       packed_avx2(_mm256_cmpgt_epi16(point, near), _mm256_cmpgt_epi16(point, far))
		           << PAIRS_A_WORD;
	}
#pragma GCC unroll 8
	for (int at = 0; at < PAIRS_A_WORD * width; at += 32)
	{
		__m256i others = _mm256_loadu_si256((const void *) (later + at));

		word |= (greater_avx2(others, point, width) | greater_avx2(point, others, width)
		                                                  << PAIRS_A_WORD)
		        << (at / width);
	}
	return word;
}

#elif defined(SIMD_HAS_NEON)

/* NEON has no mask instruction: each lane keeps its own bit, and the lanes are added up. */
static inline uint64_t
word_neon(int64_t code, const char *later, int width)
{
	uint64_t word = 0;

	for (int at = 0; at < PAIRS_A_WORD * width; at += 16)
	{
		int8x16_t bytes = vld1q_s8((const int8_t *) later + at);
		uint64_t less, greater;

		if (width == 2)
		{
			int16x8_t point = vdupq_n_s16((int16_t) code), others = vreinterpretq_s16_s8(bytes);
			uint16x8_t bits = {1, 2, 4, 8, 16, 32, 64, 128};

			less = vaddvq_u16(vcltq_s16(point, others) & bits);
			greater = vaddvq_u16(vcgtq_s16(point, others) & bits);
		}
		else if (width == 4)
		{
			int32x4_t point = vdupq_n_s32((int32_t) code), others = vreinterpretq_s32_s8(bytes);

			less = vaddvq_u32(vcltq_s32(point, others) & (uint32x4_t){1, 2, 4, 8});
			greater = vaddvq_u32(vcgtq_s32(point, others) & (uint32x4_t){1, 2, 4, 8});
		}
		else
		{
			int64x2_t point = vdupq_n_s64(code), others = vreinterpretq_s64_s8(bytes);

			less = vaddvq_u64(vcltq_s64(point, others) & (uint64x2_t){1, 2});
			greater = vaddvq_u64(vcgtq_s64(point, others) & (uint64x2_t){1, 2});
		}
		word |= (less | greater << PAIRS_A_WORD) << (at / width);
	}
	return word;
}

#endif

HOST_INLINE void
compare_all(const char *codes, const char *later, int width, uint32_t count,
            uint64_t *restrict words,
            uint64_t (*word_of)(int64_t code, const char *later, int width))
{
	for (size_t i = 0; i < count; i++)
		words[i] = word_of(code_at(codes, width, i), later + i * width, width);
}

#define COMPARE_KERNEL(name, word_of)                                                              \
	static __attribute__((flatten)) void name(const char *codes, const char *later, int width,     \
	                                          uint32_t count, uint64_t *words)                     \
	{                                                                                              \
		if (width == 2)                                                                            \
			compare_all(codes, later, 2, count, words, word_of);                                   \
		else if (width == 4)                                                                       \
			compare_all(codes, later, 4, count, words, word_of);                                   \
		else                                                                                       \
			compare_all(codes, later, 8, count, words, word_of);                                   \
	}

COMPARE_KERNEL(compare_scalar, word_scalar)
#if defined(__x86_64__)
SIMD_TARGET_AVX2
COMPARE_KERNEL(compare_avx2, word_avx2)
SIMD_TARGET_AVX512
COMPARE_KERNEL(compare_avx512, word_avx512)
#elif defined(SIMD_HAS_NEON)
COMPARE_KERNEL(compare_neon, word_neon)
#endif

void
pairs_compare(const void *codes, const void *later, int width, uint32_t count, uint64_t *words)
{
	SIMD_KERNEL(compare)(codes, later, width, count, words);
}
