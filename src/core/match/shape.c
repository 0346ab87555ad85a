/* Computes shape keys, one at a time or for many neighbouring positions at once. */
#include "core/match/shape_tile.h"

#define GATHERED 32

/* A 1 in every field. */
#define FIELD_ONES 0x4911110842108421U

uint64_t
shape_key(const uint32_t *ranks, uint32_t limit)
{
	uint64_t key = 0;

	limit = HOST_MIN(limit, SHAPE_POINTS);
	for (uint32_t j = 1; j < limit && ranks[j] != RANK_GAP; j++)
	{
		uint32_t smaller = 0, equal = 0;

		for (uint32_t k = 0; k < j; k++)
		{
			smaller += ranks[k] < ranks[j];
			equal |= ranks[k] == ranks[j];
		}
		key |= (uint64_t) (1 + 2 * smaller + equal) << (64 - shape_bits(j + 1));
	}
	return key;
}

/* Each lane has a window of its own, so the 120 comparisons of a key are made for all at once. */
HOST_INLINE void
gathered_keys_body(const int32_t (*restrict points)[GATHERED], uint64_t *restrict keys)
{
	uint32_t alive[GATHERED];

	memset(alive, 0xFF, sizeof(alive));
	memset(keys, 0, GATHERED * sizeof(*keys));
	for (uint32_t j = 1; j < SHAPE_POINTS; j++)
	{
		uint32_t fields[GATHERED] = {0};

		for (uint32_t k = 0; k < j; k++)
			for (size_t i = 0; i < GATHERED; i++)
				fields[i] = (fields[i] + 2 * (points[k][i] < points[j][i])) |
				            (points[k][i] == points[j][i]);
		for (size_t i = 0; i < GATHERED; i++)
		{
			alive[i] &= -(uint32_t) (points[j][i] != RANK_GAP);
			keys[i] |= (uint64_t) ((fields[i] + 1) & alive[i]) << (64 - shape_bits(j + 1));
		}
	}
}

SIMD_VARIANTS(gathered_keys, (const int32_t (*points)[GATHERED], uint64_t *keys), (points, keys))

void
shape_keys_at(const uint32_t *ranks, const uint32_t *starts, size_t step, uint32_t count,
              uint64_t *keys)
{
	int32_t points[SHAPE_POINTS][GATHERED] = {{0}};

	for (size_t at = 0; at < count; at += GATHERED)
	{
		size_t taken = HOST_MIN(GATHERED, count - at);
		uint64_t made[GATHERED];

		for (size_t i = 0; i < taken; i++)
		{
			__builtin_prefetch(ranks + starts[(at + i) * step]);
			__builtin_prefetch(ranks + starts[(at + i) * step] + SHAPE_POINTS - 1);
		}
		for (size_t i = 0; i < taken; i++)
			for (size_t j = 0; j < SHAPE_POINTS; j++)
				points[j][i] = (int32_t) ranks[starts[(at + i) * step] + j];
		gathered_keys(points, made);
		memcpy(keys + at, made, taken * sizeof(*keys));
		host_tick(at + GATHERED - 1);
	}
}

/*
 * Row t says how each point stands among the t before it. That is its field in the key that starts
 * t points earlier, so neighbouring keys share their comparisons: 15 a key, and not 120.
 */
HOST_INLINE void
letter_rows(const void *restrict codes, int width, size_t count, size_t points,
            match_relation relation, uint8_t (*restrict rows)[ROW])
{
	size_t read = count + points - 1, padded = (read + LANES - 1) / LANES * LANES;
	uint8_t copy[(LANES + ROW) * sizeof(int64_t)] __attribute__((aligned(64)));

	memset(copy, 0, LANES * width);
	memcpy(copy + LANES * width, codes, read * width);
	memset(copy + (LANES + read) * width, 0, (padded - read) * width);
#ifdef __x86_64__
	if (simd_active >= SIMD_AVX2 && relation == MATCH_ORDER && (width == 2 || width == 4))
	{
		(simd_active == SIMD_AVX512 ? shape_rows_avx512 : shape_rows_avx2)(
			copy + LANES * width, width, padded, points, rows);
		return;
	}
#endif
	for (size_t t = 1; t < points; t++)
		for (size_t p = 0; p < padded; p++)
		{
			uint8_t rose = -(uint8_t) code_is_less(copy, width, LANES + p - t, LANES + p);
			uint8_t fell = -(uint8_t) code_is_less(copy, width, LANES + p, LANES + p - t);
			uint8_t before = rows[t - 1][p];

			if (relation == MATCH_CARTESIAN)
				rows[t][p] = before | (uint8_t) (t & ~fell & -(before == 0));
			else
				rows[t][p] = (uint8_t) (before + (rose & 2)) | (uint8_t) (~(rose | fell) & 1);
		}
}

HOST_INLINE void
letter_rows_under(const void *codes, int width, size_t count, size_t points,
                  match_relation relation, uint8_t (*rows)[ROW])
{
	if (relation == MATCH_CARTESIAN)
		letter_rows(codes, width, count, points, MATCH_CARTESIAN, rows);
	else if (relation == MATCH_ORDER)
		letter_rows(codes, width, count, points, MATCH_ORDER, rows);
	else if (points > 1)
		letter_rows(codes, width, count + points - 2, 2, MATCH_ORDER, rows);
}

/* Fields are joined in 16 bits first, since narrow lanes are four times as many. */
HOST_INLINE uint16_t
join_fields(const uint8_t *const *field, size_t i, int first, int last)
{
	uint16_t joined = 0;

#pragma GCC unroll 8
	for (int j = first; j <= last; j++)
		joined |= (uint16_t) (field[j][i] << (shape_bits(last + 1) - shape_bits(j + 1)));
	return joined;
}

HOST_INLINE void
key_tile_body(const void *codes, int width, uint32_t count, uint32_t points,
              match_relation relation, uint64_t *restrict keys)
{
	uint8_t rows[SHAPE_POINTS][ROW] __attribute__((aligned(64)));
	const uint8_t *field[SHAPE_POINTS];
	uint64_t ones = FIELD_ONES & shape_mask(points);

	memset(rows[0], 0, ROW);
	if (width == 1)
		letter_rows_under(codes, 1, count, points, relation, rows);
	else if (width == 2)
		letter_rows_under(codes, 2, count, points, relation, rows);
	else if (width == 4)
		letter_rows_under(codes, 4, count, points, relation, rows);
	else
		letter_rows_under(codes, 8, count, points, relation, rows);

	for (uint32_t j = 0; j < SHAPE_POINTS; j++)
		field[j] = rows[j >= points ? 0 : relation == MATCH_TREND ? 1 : j] + j;
#ifdef __x86_64__
	if (simd_active >= SIMD_AVX2)
	{
		(simd_active == SIMD_AVX512 ? shape_join_avx512 : shape_join_avx2)(field, count, ones,
		                                                                   keys);
		return;
	}
#endif
	for (size_t i = 0; i < count; i++)
	{
		uint32_t high = (uint32_t) join_fields(field, i, 1, 5) << 13 | join_fields(field, i, 6, 8);
		uint32_t low =
			(uint32_t) join_fields(field, i, 9, 11) << 15 | join_fields(field, i, 12, 14);

		keys[i] = ((uint64_t) high << 35 | (uint64_t) low << 5 | field[15][i]) + ones;
	}
}

SIMD_VARIANTS(key_tile,
              (const void *codes, int width, uint32_t count, uint32_t points,
               match_relation relation, uint64_t *keys),
              (codes, width, count, points, relation, keys))

void
shape_keys_of_codes(const void *codes, int width, uint32_t count, uint32_t points,
                    match_relation relation, uint64_t *keys)
{
	for (size_t at = 0; at < count; at += TILE)
		key_tile((const char *) codes + at * width, width, HOST_MIN(TILE, count - at), points,
		         relation, keys + at);
}

/* Each gap cuts short the keys that reach it. Later gaps cut less, so the order does not matter. */
HOST_INLINE void
cut_at_gaps(const void *codes, int width, uint32_t count, uint32_t points, uint64_t *keys)
{
	uint32_t read = count + points - 1;

	for (uint32_t from = 0; from < read; from += 64)
	{
		uint32_t to = HOST_MIN(from + 64, read), gaps = 0;

		for (size_t at = from; at < to; at++)
			gaps += packed_code(codes, width, at) == RANK_GAP;
		for (uint32_t at = from; at < to && gaps > 0; at++)
			for (uint32_t back = 0;
			     packed_code(codes, width, at) == RANK_GAP && back < points && back <= at; back++)
			{
				if (back > 0 && packed_code(codes, width, at - back) == RANK_GAP)
					break;
				if (at - back < count)
					keys[at - back] &= shape_mask(back);
			}
	}
}

HOST_INLINE void
cut_keys_body(const void *codes, int width, uint32_t count, uint32_t points, uint64_t *keys)
{
	if (width == 2)
		cut_at_gaps(codes, 2, count, points, keys);
	else
		cut_at_gaps(codes, 4, count, points, keys);
}

SIMD_VARIANTS(cut_keys,
              (const void *codes, int width, uint32_t count, uint32_t points, uint64_t *keys),
              (codes, width, count, points, keys))

void
shape_keys(const uint32_t *ranks, uint32_t count, uint32_t points, uint64_t *keys)
{
	shape_keys_of_codes(ranks, 4, count, points, MATCH_ORDER, keys);
	cut_keys(ranks, 4, count, points, keys);
}

void
shape_keys_packed(const packed_text *text, uint32_t start, uint32_t count, uint32_t points,
                  uint64_t *keys)
{
	/* Callers go through a text that is far larger than the cache, and would wait for each tile. */
	for (size_t at = start + 2 * (size_t) count;
	     at < HOST_MIN(start + 3 * (size_t) count, text->length); at += 64 / text->width)
		__builtin_prefetch(packed_address(text, at), 0, 2);
	shape_keys_of_codes(packed_address(text, start), text->width, count, points, MATCH_ORDER, keys);
	cut_keys(packed_address(text, start), text->width, count, points, keys);
}
