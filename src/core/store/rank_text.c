/* Reduces a stored series to ranks: by scaling where its values are decimals, else by sorting. */
#include "core/store/rank_text.h"
#include "core/base/simd.h"
#include "core/base/sort.h"
#include "core/store/decimal.h"

void
rank_text_create(rank_text *text, uint32_t length)
{
	text->ranks = HOST_NEW(uint32_t, (size_t) length + RANK_TEXT_PADDING);
	text->length = length;
	memset(text->ranks + length, RANK_GAP, RANK_TEXT_PADDING * sizeof(uint32_t));
}

HOST_INLINE void
find_range_body(const uint32_t *ranks, uint32_t count, uint32_t *below, uint32_t *highest)
{
	uint32_t low = UINT32_MAX, high = RANK_GAP;

	for (uint32_t i = 0; i < count; i++)
	{
		low = HOST_MIN(low, ranks[i] - 1); /* a gap wraps round */
		high = HOST_MAX(high, ranks[i]);
	}
	*below = low;
	*highest = high;
}

SIMD_VARIANTS(find_range,
              (const uint32_t *ranks, uint32_t count, uint32_t *below, uint32_t *highest),
              (ranks, count, below, highest))

void
rank_text_range(const uint32_t *ranks, uint32_t count, uint32_t *below, uint32_t *highest)
{
	find_range(ranks, count, below, highest);
}

HOST_INLINE void
shift_to_ranks_body(const double *restrict scaled, uint32_t count, double origin,
                    uint32_t *restrict ranks, int64_t *outside)
{
	int64_t total = 0;

	for (uint32_t i = 0; i < count; i++)
	{
		double rank = scaled[i] - origin;
		bool inside = (rank >= 1) & (rank <= RANK_MAX);

		total += !inside & !isnan(scaled[i]);
		ranks[i] = (int32_t) (inside ? rank : RANK_GAP);
	}
	*outside = total;
}

SIMD_VARIANTS(shift_to_ranks,
              (const double *scaled, uint32_t count, double origin, uint32_t *ranks,
               int64_t *outside),
              (scaled, count, origin, ranks, outside))

/* A stored series, or else values in memory. */
typedef struct value_source
{
	store_reader *series;
	const double *values;
	uint32_t length;
} value_source;

static const double *
block_of(const value_source *source, uint32_t start, uint32_t count, double *buffer)
{
	host_check_interrupts();
	if (source->series == NULL)
		return source->values + start;
	store_read_values(source->series, start, count, buffer);
	return buffer;
}

/* The first value takes the middle rank. A block that needs a finer scale starts it all again. */
static bool
rank_by_scaling(const value_source *series, uint32_t *ranks)
{
	double values[BLOCK_POINTS], scaled[BLOCK_POINTS];
	double origin = NAN;
	int scale = 0;

	for (uint32_t start = 0; start < series->length;)
	{
		uint32_t count = HOST_MIN(BLOCK_POINTS, series->length - start);
		int64_t outside;
		int needed;

		needed = decimal_scale(block_of(series, start, count, values), count, scale, scaled);
		if (needed < 0)
			return false;
		if (needed > scale)
		{
			scale = needed;
			origin = NAN;
			if (start > 0)
			{
				start = 0;
				continue;
			}
		}
		for (uint32_t i = 0; i < count && isnan(origin); i++)
			origin = scaled[i] - 0x1p30;
		shift_to_ranks(scaled, count, origin, ranks + start, &outside);
		if (outside > 0)
			return false;
		start += count;
	}
	return true;
}

static void
rank_source(const value_source *series, uint32_t *ranks)
{
	uint64_t *keys;

	if (rank_by_scaling(series, ranks))
		return;
	keys = HOST_NEW(uint64_t, series->length);
	for (uint32_t start = 0; start < series->length; start += BLOCK_POINTS)
	{
		double buffer[BLOCK_POINTS];
		uint32_t count = HOST_MIN(BLOCK_POINTS, series->length - start);
		const double *values = block_of(series, start, count, buffer);

		for (uint32_t i = 0; i < count; i++)
			keys[start + i] = sort_key_of_value(values[i]);
	}
	sort_rank_keys(keys, series->length, ranks);
	host_free(keys);
}

void
rank_text_of_series(store_reader *series, uint32_t *ranks)
{
	rank_source(&(value_source){.series = series, .length = series->length}, ranks);
}

void
rank_text_of_values(const double *values, uint32_t count, uint32_t *ranks)
{
	rank_source(&(value_source){.values = values, .length = count}, ranks);
}
