/*
 * The kernels of shape_avx512.c for processors with no mask registers. A saturating pack keeps a
 * number's sign, so differences are narrowed to bytes first, and are compared there.
 */
#include "core/match/shape_tile.h"

#ifdef __x86_64__
#include <immintrin.h>

#define VECTOR_BYTES 32
#define KEY_BYTES 8

SIMD_TARGET_AVX2 HOST_INLINE __m256i
vector_at(const uint8_t *bytes, size_t number)
{
	return _mm256_loadu_si256((const __m256i *) bytes + number);
}

/* Lanes with the sign of each code minus its like in `others`. No subtraction saturates 32 bits. */
SIMD_TARGET_AVX2 HOST_INLINE __m256i
signs_at(const uint8_t *codes, const uint8_t *others, int width, size_t number)
{
	__m256i own = vector_at(codes, number), other = vector_at(others, number);

	if (width == 2)
		return _mm256_subs_epi16(own, other);
	return _mm256_sub_epi32(_mm256_cmpgt_epi32(other, own), _mm256_cmpgt_epi32(own, other));
}

/* The same for 32 codes, as bytes. Packing works within halves, so they must be put in order. */
SIMD_TARGET_AVX2 HOST_INLINE __m256i
sign_bytes(const uint8_t *codes, const uint8_t *others, int width)
{
	__m256i low = signs_at(codes, others, width, 0), high = signs_at(codes, others, width, 1);

	if (width == 2)
		return _mm256_permute4x64_epi64(_mm256_packs_epi16(low, high), _MM_SHUFFLE(3, 1, 2, 0));
	low = _mm256_packs_epi32(low, high);
	high = _mm256_packs_epi32(signs_at(codes, others, width, 2), signs_at(codes, others, width, 3));
	return _mm256_permutevar8x32_epi32(_mm256_packs_epi16(low, high),
	                                   _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

/* A comparison that holds gives -1, so subtracting it counts one. */
SIMD_TARGET_AVX2 HOST_INLINE void
letters_of(const uint8_t *restrict codes, int width, size_t p, size_t points,
           uint8_t (*restrict rows)[ROW])
{
	const __m256i zero = _mm256_setzero_si256();
	__m256i smaller = zero, equal = zero;

	codes += p * width;
#pragma GCC unroll 15
	for (size_t t = 1; t < SHAPE_POINTS; t++)
		if (t < points)
		{
			__m256i signs = sign_bytes(codes, codes - t * width, width);

			smaller = _mm256_sub_epi8(smaller, _mm256_cmpgt_epi8(signs, zero));
			equal |= _mm256_cmpeq_epi8(signs, zero);
			_mm256_store_si256((__m256i *) &rows[t][p],
			                   _mm256_sub_epi8(_mm256_add_epi8(smaller, smaller), equal));
		}
}

SIMD_TARGET_AVX2 void
shape_rows_avx2(const uint8_t *codes, int width, size_t count, size_t points, uint8_t (*rows)[ROW])
{
	for (size_t p = 0; p < count; p += VECTOR_BYTES)
		if (width == 2)
			letters_of(codes, 2, p, points, rows);
		else
			letters_of(codes, 4, p, points, rows);
}

/* Byte `b` of 32 keys. Bytes shift in pairs, so a field that is cut needs a mask. */
SIMD_TARGET_AVX2 HOST_INLINE __m256i
key_bytes(const uint8_t *const *field, size_t first, int b)
{
	__m256i bytes = _mm256_setzero_si256();

#pragma GCC unroll 15
	for (uint32_t j = 1; j < SHAPE_POINTS; j++)
	{
		int from = 64 - (int) shape_bits(j + 1) - 8 * b, to = 64 - (int) shape_bits(j) - 8 * b;
		__m256i letters = vector_at(field[j] + first, 0);

		if (from >= 8 || to <= 0)
			continue;
		if (from < 0)
			bytes |= _mm256_srli_epi16(letters, -from) & _mm256_set1_epi8((char) (0xFF >> -from));
		else if (to > 8)
			bytes |= _mm256_slli_epi16(letters, from) & _mm256_set1_epi8((char) (0xFF << from));
		else
			bytes |= _mm256_slli_epi16(letters, from);
	}
	return bytes;
}

/* Of 32 keys, the four bytes from `b` on. Vector v has keys 4v to 4v + 3, and those 16 later. */
SIMD_TARGET_AVX2 HOST_INLINE void
key_halves(const uint8_t *const *field, size_t first, int b, __m256i *halves)
{
	__m256i b0 = key_bytes(field, first, b), b1 = key_bytes(field, first, b + 1);
	__m256i b2 = key_bytes(field, first, b + 2), b3 = key_bytes(field, first, b + 3);

	halves[0] = _mm256_unpacklo_epi16(_mm256_unpacklo_epi8(b0, b1), _mm256_unpacklo_epi8(b2, b3));
	halves[1] = _mm256_unpackhi_epi16(_mm256_unpacklo_epi8(b0, b1), _mm256_unpacklo_epi8(b2, b3));
	halves[2] = _mm256_unpacklo_epi16(_mm256_unpackhi_epi8(b0, b1), _mm256_unpackhi_epi8(b2, b3));
	halves[3] = _mm256_unpackhi_epi16(_mm256_unpackhi_epi8(b0, b1), _mm256_unpackhi_epi8(b2, b3));
}

SIMD_TARGET_AVX2 void
shape_join_avx2(const uint8_t *const *field, size_t count, uint64_t ones, uint64_t *restrict keys)
{
	const __m256i added = _mm256_set1_epi64x((int64_t) ones);
	uint64_t last[VECTOR_BYTES];

	for (size_t first = 0; first < count; first += VECTOR_BYTES)
	{
		bool is_whole = count - first >= VECTOR_BYTES;
		__m256i *out = (__m256i *) (is_whole ? keys + first : last), low[4], high[4];

		key_halves(field, first, 0, low);
		key_halves(field, first, KEY_BYTES / 2, high);
#pragma GCC unroll 4
		for (size_t v = 0; v < 4; v++)
		{
			__m256i early = _mm256_add_epi64(_mm256_unpacklo_epi32(low[v], high[v]), added);
			__m256i late = _mm256_add_epi64(_mm256_unpackhi_epi32(low[v], high[v]), added);

			_mm256_storeu_si256(out + v, _mm256_permute2x128_si256(early, late, 0x20));
			_mm256_storeu_si256(out + v + 4, _mm256_permute2x128_si256(early, late, 0x31));
		}
		if (!is_whole)
			memcpy(keys + first, last, (count - first) * sizeof(*keys));
	}
}
#endif
