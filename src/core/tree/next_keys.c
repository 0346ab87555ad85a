/* Compares the new points with all before them. Whole vectors may reach into the text's padding. */
#include "core/tree/next_keys.h"
#include "core/base/simd.h"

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

void
next_keys(const packed_text *text, const uint32_t *starts, uint32_t count, uint32_t depth,
          int points, int bits, uint64_t *keys)
{
	make_keys(text, starts, count, depth, points, bits, keys);
}
