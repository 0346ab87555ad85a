/* Compares the new points with all before them. Whole vectors may reach into the text's padding. */
#include "core/tree/next_keys.h"
#include "core/base/simd.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

HOST_INLINE void
next_keys_of(const void *codes, int width, const uint32_t *starts, uint32_t count, uint32_t depth,
             int points, int bits, uint64_t *keys)
{
	int32_t padded = (int32_t) (depth + ROUND_POINTS + 14) & ~15;
	uint32_t units[ROUND_POINTS];

	for (int j = 0; j < ROUND_POINTS; j++)
		units[j] = j < points ? 1U << (32 - bits * (j + 1)) : 0;
	for (uint32_t i = 0; i < count; i++)
	{
		const void *window = (const char *) codes + (size_t) starts[i] * width;
		int32_t values[ROUND_POINTS];
		uint32_t weights[ROUND_POINTS], alive = UINT32_MAX, key = 0;

		if (i + LOOK_AHEAD < count)
			prefetch_window(codes, width, starts[i + LOOK_AHEAD], depth);
		for (int j = 0; j < ROUND_POINTS; j++)
		{
			values[j] = packed_code(window, width, depth + j);
			alive &= -(uint32_t) (values[j] != RANK_GAP);
			key += weights[j] = units[j] & alive;
		}
		for (int32_t k = 0; k < padded; k++)
#pragma GCC unroll 4
			for (int j = 0; j < ROUND_POINTS; j++)
			{
				uint32_t weight = weights[j] & -(uint32_t) (k < (int32_t) depth + j);

				key += (weight & -(uint32_t) (packed_code(window, width, k) < values[j])) +
				       (weight & -(uint32_t) (packed_code(window, width, k) <= values[j]));
			}
		keys[i] = (uint64_t) key << 32;
	}
}

HOST_INLINE void
make_keys_body(const packed_text *text, const uint32_t *starts, uint32_t count, uint32_t depth,
               int points, int bits, uint64_t *keys)
{
	if (text->width == 2)
		next_keys_of(text->codes, 2, starts, count, depth, points, bits, keys);
	else
		next_keys_of(text->codes, 4, starts, count, depth, points, bits, keys);
}

SIMD_VARIANTS(make_keys,
              (const packed_text *text, const uint32_t *starts, uint32_t count, uint32_t depth,
               int points, int bits, uint64_t *keys),
              (text, starts, count, depth, points, bits, keys))

#ifdef __x86_64__
#define LANES 32

/* Of the `present` ones of LANES ranks, those below `point` plus those not above it. */
typedef uint32_t (*place_counter)(const int16_t *first, uint32_t present, int16_t point);

/* A saturating pack keeps the differences' signs, but works within halves. */
SIMD_TARGET_AVX2 static inline uint32_t
place_avx2(const int16_t *first, uint32_t present, int16_t point)
{
	__m256i value = _mm256_set1_epi16(point);
	__m256i low = _mm256_subs_epi16(value, _mm256_loadu_si256((const __m256i *) first));
	__m256i high = _mm256_subs_epi16(value, _mm256_loadu_si256((const __m256i *) first + 1));
	__m256i signs =
		_mm256_permute4x64_epi64(_mm256_packs_epi16(low, high), _MM_SHUFFLE(3, 1, 2, 0));
	uint32_t below = _mm256_movemask_epi8(_mm256_cmpgt_epi8(signs, _mm256_setzero_si256()));
	uint32_t above = _mm256_movemask_epi8(signs);

	return __builtin_popcount(below & present) + __builtin_popcount(~above & present);
}

SIMD_TARGET_AVX512 static inline uint32_t
place_avx512(const int16_t *first, uint32_t present, int16_t point)
{
	__m512i ranks = _mm512_loadu_si512(first), value = _mm512_set1_epi16(point);

	return __builtin_popcountll(
		_mm512_kunpackd(_mm512_mask_cmplt_epi16_mask(present, ranks, value),
	                    _mm512_mask_cmple_epi16_mask(present, ranks, value)));
}

/* Most windows of a narrow text fit in LANES, and a mask's bits are quick to count. */
SIMD_TARGET_AVX2 HOST_INLINE void
narrow_keys(place_counter place_among, const int16_t *codes, const uint32_t *starts, uint32_t count,
            uint32_t depth, int points, int bits, uint64_t *keys)
{
	/* All the new points follow the `head` ones. The rest of the window fits in LANES. */
	uint32_t head = depth + ROUND_POINTS - 1 - HOST_MIN(depth + ROUND_POINTS - 1, LANES);
	uint32_t units[ROUND_POINTS], before[ROUND_POINTS];

	for (int j = 0; j < ROUND_POINTS; j++)
	{
		units[j] = j < points ? 1U << (32 - bits * (j + 1)) : 0;
		before[j] = _bzhi_u32(UINT32_MAX, depth + j - head);
	}
	for (uint32_t i = 0; i < count; i++)
	{
		const int16_t *window = codes + starts[i], *added = window + depth;
		uint32_t places[ROUND_POINTS], alive = UINT32_MAX, key = 0;

		if (i + LOOK_AHEAD < count)
			prefetch_window(codes, 2, starts[i + LOOK_AHEAD], depth);
#pragma GCC unroll 4
		for (int j = 0; j < ROUND_POINTS; j++)
			places[j] = 1 + place_among(window + head, before[j], added[j]);
		for (uint32_t at = 0; at < head; at += LANES)
			for (int j = 0; j < ROUND_POINTS; j++)
				places[j] += place_among(
					window + at, _bzhi_u32(UINT32_MAX, HOST_MIN(head - at, LANES)), added[j]);
		for (int j = 0; j < ROUND_POINTS; j++)
		{
			alive &= -(uint32_t) (added[j] != RANK_GAP);
			key += places[j] * (units[j] & alive);
		}
		keys[i] = (uint64_t) key << 32;
	}
}

SIMD_TARGET_AVX2 static void
narrow_keys_avx2(const int16_t *codes, const uint32_t *starts, uint32_t count, next_layout layout,
                 uint64_t *keys)
{
	narrow_keys(place_avx2, codes, starts, count, layout.depth, layout.points, layout.bits, keys);
}

SIMD_TARGET_AVX512 static void
narrow_keys_avx512(const int16_t *codes, const uint32_t *starts, uint32_t count, next_layout layout,
                   uint64_t *keys)
{
	narrow_keys(place_avx512, codes, starts, count, layout.depth, layout.points, layout.bits, keys);
}
#endif

void
next_keys(const packed_text *text, const uint32_t *starts, uint32_t count, next_layout layout,
          uint64_t *keys)
{
	uint32_t batch = 1 + (1 << 22) / layout.depth;

	for (uint32_t at = 0; at < count; at += batch, host_check_interrupts())
	{
		uint32_t size = HOST_MIN(batch, count - at);

#ifdef __x86_64__
		if (simd_active >= SIMD_AVX2 && text->width == 2)
		{
			(simd_active == SIMD_AVX512 ? narrow_keys_avx512 : narrow_keys_avx2)(
				text->codes, starts + at, size, layout, keys + at);
			continue;
		}
#endif
		make_keys(text, starts + at, size, layout.depth, layout.points, layout.bits, keys + at);
	}
}
