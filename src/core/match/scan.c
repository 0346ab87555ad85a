/*
 * The scan kernels. Each instruction set supplies one step: compare 64 codes with 64 others, for
 * "less" or for "equal", and give a bit for each. Bits outside `alive` may come back as anything.
 */
#include "core/match/scan.h"
#include "core/base/simd.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(SIMD_HAS_NEON)
#include <arm_neon.h>
#endif

typedef uint64_t (*compare_step)(const char *a, const char *b, int width, bool equal,
                                 uint64_t alive);

static inline uint64_t
compare_scalar(const char *a, const char *b, int width, bool equal, uint64_t alive)
{
	uint64_t bits = 0;

	for (; alive != 0; alive &= alive - 1)
	{
		int i = __builtin_ctzll(alive);
		int64_t x = code_at(a, width, i), y = code_at(b, width, i);

		bits |= (uint64_t) (equal ? x == y : x < y) << i;
	}
	return bits;
}

#if defined(__x86_64__)

SIMD_TARGET_AVX512 static inline uint64_t
mask_avx512(const char *a, const char *b, int width, bool equal)
{
	__m512i x = _mm512_loadu_si512(a), y = _mm512_loadu_si512(b);

	if (width == 1)
		return equal ? _mm512_cmpeq_epi8_mask(x, y) : _mm512_cmplt_epi8_mask(x, y);
	if (width == 2)
		return equal ? _mm512_cmpeq_epi16_mask(x, y) : _mm512_cmplt_epi16_mask(x, y);
	if (width == 4)
		return equal ? _mm512_cmpeq_epi32_mask(x, y) : _mm512_cmplt_epi32_mask(x, y);
	return equal ? _mm512_cmpeq_epi64_mask(x, y) : _mm512_cmplt_epi64_mask(x, y);
}

SIMD_TARGET_AVX512 static inline uint64_t
compare_avx512(const char *a, const char *b, int width, bool equal, uint64_t alive)
{
	uint64_t bits = 0;

	(void) alive;
	if (width == 2)
		return _mm512_kunpackd(mask_avx512(a + 64, b + 64, 2, equal), mask_avx512(a, b, 2, equal));
#pragma GCC unroll 8
	for (int v = 0; v < width; v++)
		bits |= mask_avx512(a + 64 * v, b + 64 * v, width, equal) << (64 / width * v);
	return bits;
}

SIMD_TARGET_AVX2 static inline __m256i
lanes_avx2(const char *a, const char *b, int width, bool equal)
{
	__m256i x = _mm256_loadu_si256((const void *) a), y = _mm256_loadu_si256((const void *) b);

	if (width == 1)
		return equal ? _mm256_cmpeq_epi8(x, y) : _mm256_cmpgt_epi8(y, x);
	if (width == 2)
		return equal ? _mm256_cmpeq_epi16(x, y) : _mm256_cmpgt_epi16(y, x);
	if (width == 4)
		return equal ? _mm256_cmpeq_epi32(x, y) : _mm256_cmpgt_epi32(y, x);
	return equal ? _mm256_cmpeq_epi64(x, y) : _mm256_cmpgt_epi64(y, x);
}

SIMD_TARGET_AVX2 static inline uint64_t
compare_avx2(const char *a, const char *b, int width, bool equal, uint64_t alive)
{
	uint64_t bits = 0;

	(void) alive;
#pragma GCC unroll 16
	for (int at = 0; at < 64 * width; at += width == 2 ? 64 : 32)
	{
		__m256i lanes = lanes_avx2(a + at, b + at, width, equal);
		uint32_t mask;

		/* There is no mask instruction for 16-bit lanes, so two vectors are packed into one. */
		if (width == 2)
			lanes = _mm256_permute4x64_epi64(
				_mm256_packs_epi16(lanes, lanes_avx2(a + at + 32, b + at + 32, 2, equal)), 0xD8);
		if (width <= 2)
			mask = _mm256_movemask_epi8(lanes);
		else if (width == 4)
			mask = _mm256_movemask_ps(_mm256_castsi256_ps(lanes));
		else
			mask = _mm256_movemask_pd(_mm256_castsi256_pd(lanes));
		bits |= (uint64_t) mask << (at / width);
	}
	return bits;
}

#elif defined(SIMD_HAS_NEON)

/* NEON has no mask instruction: each lane keeps its own bit, and the lanes are added up. */
static inline uint64_t
mask_neon(int8x16_t x, int8x16_t y, int width, bool equal)
{
	if (width == 1)
	{
		uint8x16_t lanes = (equal ? vceqq_s8(x, y) : vcltq_s8(x, y)) &
		                   (uint8x16_t){1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};

		return vaddv_u8(vget_low_u8(lanes)) | vaddv_u8(vget_high_u8(lanes)) << 8;
	}
	if (width == 2)
	{
		int16x8_t p = vreinterpretq_s16_s8(x), q = vreinterpretq_s16_s8(y);

		return vaddvq_u16((equal ? vceqq_s16(p, q) : vcltq_s16(p, q)) &
		                  (uint16x8_t){1, 2, 4, 8, 16, 32, 64, 128});
	}
	if (width == 4)
	{
		int32x4_t p = vreinterpretq_s32_s8(x), q = vreinterpretq_s32_s8(y);

		return vaddvq_u32((equal ? vceqq_s32(p, q) : vcltq_s32(p, q)) & (uint32x4_t){1, 2, 4, 8});
	}
	{
		int64x2_t p = vreinterpretq_s64_s8(x), q = vreinterpretq_s64_s8(y);

		return vaddvq_u64((equal ? vceqq_s64(p, q) : vcltq_s64(p, q)) & (uint64x2_t){1, 2});
	}
}

static inline uint64_t
compare_neon(const char *a, const char *b, int width, bool equal, uint64_t alive)
{
	uint64_t bits = 0;

	(void) alive;
	for (int at = 0; at < 64 * width; at += 16)
		bits |= mask_neon(vld1q_s8((const int8_t *) a + at), vld1q_s8((const int8_t *) b + at),
		                  width, equal)
		        << (at / width);
	return bits;
}

#endif

/* Skipping a word costs a mispredicted branch, which is worth several comparisons. */
#define PAIRS_BEFORE_SKIPPING 5

HOST_INLINE uint64_t
test_word(const char *low, const char *high, int width, scan_test test, uint64_t alive,
          compare_step compare)
{
	if (test == SCAN_AT_MOST)
		return alive & ~compare(high, low, width, false, alive);
	return alive & compare(low, high, width, test == SCAN_EQUAL, alive);
}

/* There are at least 64 windows. The last word backs up, so as not to read past the end. */
HOST_INLINE void
test_words(const char *low, const char *high, int width, scan_test test, size_t last_start,
           uint64_t *passed, compare_step compare)
{
	for (size_t at = 0; at < last_start; at += 64, passed++)
		*passed = test_word(low + at * width, high + at * width, width, test, *passed, compare);
	*passed = test_word(low + last_start * width, high + last_start * width, width, test, *passed,
	                    compare);
}

/* Short series come by the million, and their words fit in registers. */
HOST_INLINE void
scan_two_words(const scan_filter *filter, const char *codes, int width, uint32_t windows,
               uint64_t *passed, compare_step compare)
{
	size_t apart = (size_t) (windows - 64) * width;
	uint64_t first = UINT64_MAX, last = UINT64_MAX;

	for (size_t i = 0; i < filter->count && (i < 8 || (first | last) != 0); i++)
	{
		const char *low = codes + (size_t) filter->pairs[i].low * width;
		const char *high = codes + (size_t) filter->pairs[i].high * width;
		scan_test test = (scan_test) filter->pairs[i].test;

		/* Two links of a chain share their middle codes, and loads are what this waits on. */
		if (test == SCAN_LESS && i + 1 < filter->count && filter->pairs[i + 1].test == SCAN_LESS &&
		    filter->pairs[i + 1].low == filter->pairs[i].high)
		{
			const char *top = codes + (size_t) filter->pairs[++i].high * width;

			first = test_word(high, top, width, test,
			                  test_word(low, high, width, test, first, compare), compare);
			last = test_word(high + apart, top + apart, width, test,
			                 test_word(low + apart, high + apart, width, test, last, compare),
			                 compare);
			continue;
		}
		first = test_word(low, high, width, test, first, compare);
		last = test_word(low + apart, high + apart, width, test, last, compare);
	}
	passed[0] = first;
	if (windows > 64)
		passed[1] = last >> (128 - windows);
}

HOST_INLINE void
scan_words(const scan_filter *filter, const char *codes, int width, uint32_t windows,
           uint64_t *restrict passed, compare_step compare)
{
	size_t words = (windows + 63) / 64, last_start = windows - 64, pairs = filter->count;

	if (words <= 2)
	{
		scan_two_words(filter, codes, width, windows, passed, compare);
		return;
	}
	memset(passed, 0xFF, words * sizeof(*passed));
	for (size_t i = 0; i < pairs && i < PAIRS_BEFORE_SKIPPING; i++)
	{
		const char *low = codes + (size_t) filter->pairs[i].low * width;
		const char *high = codes + (size_t) filter->pairs[i].high * width;

		if (filter->pairs[i].test == SCAN_LESS)
			test_words(low, high, width, SCAN_LESS, last_start, passed, compare);
		else if (filter->pairs[i].test == SCAN_EQUAL)
			test_words(low, high, width, SCAN_EQUAL, last_start, passed, compare);
		else
			test_words(low, high, width, SCAN_AT_MOST, last_start, passed, compare);
	}
	for (size_t w = 0; w < words && pairs > PAIRS_BEFORE_SKIPPING; w++)
	{
		const char *word = codes + HOST_MIN(64 * w, last_start) * width;

		for (size_t i = PAIRS_BEFORE_SKIPPING; i < pairs && passed[w] != 0; i++)
			passed[w] = test_word(word + (size_t) filter->pairs[i].low * width,
			                      word + (size_t) filter->pairs[i].high * width, width,
			                      (scan_test) filter->pairs[i].test, passed[w], compare);
	}
	passed[words - 1] >>= 64 * words - windows;
}

#define SCAN_KERNEL(name, compare)                                                                 \
	static __attribute__((flatten)) void name(const scan_filter *filter, const char *codes,        \
	                                          int width, uint32_t windows, uint64_t *passed)       \
	{                                                                                              \
		if (width == 1)                                                                            \
			scan_words(filter, codes, 1, windows, passed, compare);                                \
		else if (width == 2)                                                                       \
			scan_words(filter, codes, 2, windows, passed, compare);                                \
		else if (width == 4)                                                                       \
			scan_words(filter, codes, 4, windows, passed, compare);                                \
		else                                                                                       \
			scan_words(filter, codes, 8, windows, passed, compare);                                \
	}

SCAN_KERNEL(scan_scalar, compare_scalar)
#if defined(__x86_64__)
SIMD_TARGET_AVX2
SCAN_KERNEL(scan_avx2, compare_avx2)
SIMD_TARGET_AVX512
SCAN_KERNEL(scan_avx512, compare_avx512)
#elif defined(SIMD_HAS_NEON)
SCAN_KERNEL(scan_neon, compare_neon)
#endif

HOST_INLINE void
scan_own_pairs(const scan_filter *filter, const void *codes, int width, uint32_t windows,
               uint64_t *passed)
{
#if defined(__x86_64__)
	if (width == 2 && windows - 1 < SCAN_SHORT_WINDOWS && simd_active == SIMD_AVX512)
	{
		scan_short_avx512(filter, codes, windows, passed);
		return;
	}
#endif
	if (windows >= 64)
		SIMD_KERNEL(scan)(filter, codes, width, windows, passed);
	else if (windows > 0)
	{
		char padded[(64 + SCAN_MAX_POINTS) * 8];
		size_t used = (size_t) (windows + filter->points - 1) * width;

		memcpy(padded, codes, used);
		memset(padded + used, 0, (size_t) (64 - windows) * width);
		SIMD_KERNEL(scan)(filter, padded, width, 64, passed);
		*passed &= ((uint64_t) 1 << windows) - 1;
	}
}

#define FURTHER_WORDS 64

static __attribute__((noinline)) void
scan_further(const scan_filter *filter, const char *codes, int width, uint32_t windows,
             uint64_t *passed)
{
	for (; filter != NULL; filter = filter->next)
		for (uint32_t at = 0; at < windows; at += 64 * FURTHER_WORDS)
		{
			uint32_t count = HOST_MIN(windows - at, 64 * FURTHER_WORDS);
			uint64_t also[FURTHER_WORDS];

			scan_own_pairs(filter, codes + (size_t) at * width, width, count, also);
			for (uint32_t word = 0; 64 * word < count; word++)
				passed[at / 64 + word] &= also[word];
		}
}

void
scan_windows(const scan_filter *filter, const void *codes, int width, uint32_t windows,
             uint64_t *passed)
{
	scan_own_pairs(filter, codes, width, windows, passed);
	if (filter->next != NULL)
		scan_further(filter->next, codes, width, windows, passed);
}
