/*
 * Mining makes every key several times. The compiler spends most of that time changing the width of
 * its lanes, so these kernels compare into masks and then stay with bytes.
 */
#include "core/match/shape_tile.h"

#ifdef __x86_64__
#include <immintrin.h>

/* For LANES codes, a bit for each that stands to its like in `others` as `test` says. */
#define COMPARE_16(codes, others, v, test)                                                         \
	_mm512_cmp_epi16_mask(_mm512_loadu_si512((codes) + 64 * (v)),                                  \
	                      _mm512_loadu_si512((others) + 64 * (v)), test)
#define COMPARE_32(codes, others, v, test)                                                         \
	_mm512_cmp_epi32_mask(_mm512_loadu_si512((codes) + 64 * (v)),                                  \
	                      _mm512_loadu_si512((others) + 64 * (v)), test)
#define COMPARE(codes, others, width, test)                                                        \
	((width) == 2                                                                                  \
	     ? _mm512_kunpackd(COMPARE_16(codes, others, 1, test), COMPARE_16(codes, others, 0, test)) \
	     : _mm512_kunpackd(_mm512_kunpackw(COMPARE_32(codes, others, 3, test),                     \
	                                       COMPARE_32(codes, others, 2, test)),                    \
	                       _mm512_kunpackw(COMPARE_32(codes, others, 1, test),                     \
	                                       COMPARE_32(codes, others, 0, test))))

SIMD_TARGET_AVX512 HOST_INLINE void
rows_of(const uint8_t *restrict codes, int width, size_t count, size_t points,
        uint8_t (*restrict rows)[ROW])
{
	const __m512i one = _mm512_set1_epi8(1), two = _mm512_set1_epi8(2);

	for (size_t p = 0; p < count; p += LANES)
	{
		const uint8_t *own = codes + p * width;
		__m512i smaller = _mm512_setzero_si512();
		__mmask64 equal = 0;

#pragma GCC unroll 15
		for (size_t t = 1; t < SHAPE_POINTS; t++)
		{
			if (t >= points)
				break;
			smaller = _mm512_mask_add_epi8(
				smaller, COMPARE(own, own - t * width, width, _MM_CMPINT_NLE), smaller, two);
			equal = _kor_mask64(equal, COMPARE(own, own - t * width, width, _MM_CMPINT_EQ));
			_mm512_store_si512(&rows[t][p], _mm512_mask_add_epi8(smaller, equal, smaller, one));
		}
	}
}

SIMD_TARGET_AVX512 void
shape_rows_avx512(const uint8_t *codes, int width, size_t count, size_t points,
                  uint8_t (*rows)[ROW])
{
	if (width == 2)
		rows_of(codes, 2, count, points, rows);
	else
		rows_of(codes, 4, count, points, rows);
}

#define KEY_BYTES 8

/* Plane b has byte b of LANES keys. */
SIMD_TARGET_AVX512 HOST_INLINE void
fill_planes(const uint8_t *const *field, size_t first, __m512i *planes)
{
	for (int b = 0; b < KEY_BYTES; b++)
		planes[b] = _mm512_setzero_si512();
#pragma GCC unroll 15
	for (uint32_t j = 1; j < SHAPE_POINTS; j++)
	{
		int lowest = 64 - shape_bits(j + 1), b = lowest / 8, shift = lowest % 8;
		__m512i letters = _mm512_loadu_si512(field[j] + first);
		__m512i kept = _mm512_set1_epi8((char) (0xFF << shift));

		planes[b] |= _mm512_slli_epi16(letters, shift) & kept;
		if (shift + shape_bits(j + 1) - shape_bits(j) > 8)
			planes[b + 1] |= _mm512_srli_epi16(letters, 8 - shift) & ~kept;
	}
}

/* Three of these turn planes into keys, within each quarter of the vectors. */
SIMD_TARGET_AVX512 HOST_INLINE void
interleave(__m512i *vectors)
{
	__m512i mixed[KEY_BYTES];

	for (size_t v = 0; v < KEY_BYTES / 2; v++)
	{
		mixed[2 * v] = _mm512_unpacklo_epi8(vectors[v], vectors[v + KEY_BYTES / 2]);
		mixed[2 * v + 1] = _mm512_unpackhi_epi8(vectors[v], vectors[v + KEY_BYTES / 2]);
	}
	for (size_t v = 0; v < KEY_BYTES; v++)
		vectors[v] = mixed[v];
}

SIMD_TARGET_AVX512 void
shape_join_avx512(const uint8_t *const *field, size_t count, uint64_t ones, uint64_t *restrict keys)
{
	/* Each quarter of a plane takes every fourth pair, so that the keys come out in order. */
	static const uint16_t pairs[32] = {0, 4, 8,  12, 16, 20, 24, 28, 1, 5, 9,  13, 17, 21, 25, 29,
	                                   2, 6, 10, 14, 18, 22, 26, 30, 3, 7, 11, 15, 19, 23, 27, 31};

	for (size_t first = 0; first < count; first += LANES)
	{
		uint64_t present = _bzhi_u64(UINT64_MAX, HOST_MIN(count - first, LANES));
		__m512i vectors[KEY_BYTES];

		fill_planes(field, first, vectors);
		for (size_t v = 0; v < KEY_BYTES; v++)
			vectors[v] = _mm512_permutexvar_epi16(_mm512_loadu_si512(pairs), vectors[v]);
		interleave(vectors);
		interleave(vectors);
		interleave(vectors);
		for (size_t v = 0; v < KEY_BYTES; v++)
			_mm512_mask_storeu_epi64(
				keys + first + 8 * v, (__mmask8) (present >> 8 * v),
				_mm512_add_epi64(vectors[v], _mm512_set1_epi64((int64_t) ones)));
	}
}
#endif
