/* Reduces a stored series to ranks: by scaling where its values are decimals, else by sorting. */
#include "core/store/rank_text.h"
#include "core/base/run_sort.h"
#include "core/base/simd.h"
#include "core/base/sort.h"
#include "core/store/decimal.h"

#define LEAST_RUN 1024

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

/* A stored series, or else spooled values. */
typedef struct value_source
{
	store_reader *series;
	const spool *values;
	uint32_t length;
} value_source;

static void
read_block(const value_source *source, uint32_t start, uint32_t count, double *buffer)
{
	host_check_interrupts();
	if (source->series == NULL)
		spool_read(source->values, start * sizeof(double), count * sizeof(double), buffer);
	else
		store_read_values(source->series, start, count, buffer);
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

		read_block(series, start, count, values);
		needed = decimal_scale(values, count, scale, scaled);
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

/* It sorts in memory if the room allows. Otherwise merging the runs needs some of it. */
static run_sort
sort_for(uint32_t count, size_t room)
{
	size_t fitting = room / RUN_PAIR_BYTES;

	return (run_sort){.run_length = count <= fitting / 3 || count + SORT_SPARE_COUNT <= fitting
	                                    ? count
	                                    : HOST_MAX(fitting / 3, LEAST_RUN)};
}

/* The tags are positions, and SORT_GAP_KEY gets the rank of a gap. */
static uint32_t
rank_sorted(run_sort *sort, uint32_t *ranks)
{
	uint64_t previous = SORT_GAP_KEY;
	uint32_t rank = RANK_GAP;

	run_sort_finish(sort);
	for (size_t count; (count = run_sort_next(sort)) > 0;)
		for (size_t i = 0; i < count; host_tick(i++))
		{
			rank += sort->keys[i] != previous;
			previous = sort->keys[i];
			ranks[sort->tags[i]] = rank;
		}
	run_sort_release(sort);
	return rank;
}

static void
rank_source(const value_source *series, uint32_t *ranks)
{
	run_sort sort;

	if (rank_by_scaling(series, ranks))
		return;
	sort = sort_for(series->length, host_room());
	for (uint32_t start = 0; start < series->length; start += BLOCK_POINTS)
	{
		double values[BLOCK_POINTS];
		uint32_t count = HOST_MIN(BLOCK_POINTS, series->length - start);

		read_block(series, start, count, values);
		for (uint32_t i = 0; i < count; i++)
			run_sort_add(&sort, sort_key_of_value(values[i]), start + i);
	}
	rank_sorted(&sort, ranks);
}

void
rank_text_of_series(store_reader *series, uint32_t *ranks)
{
	rank_source(&(value_source){.series = series, .length = series->length}, ranks);
}

void
rank_text_of_values(const spool *values, uint32_t *ranks)
{
	rank_source(&(value_source){.values = values, .length = values->size / sizeof(double)}, ranks);
}

uint32_t
rank_text_make_dense(const rank_text *text, uint32_t *ranks, size_t room)
{
	run_sort sort = sort_for(text->length, room);

	for (uint32_t i = 0; i < text->length; host_tick(i++))
		run_sort_add(&sort, text->ranks[i], i);
	return rank_sorted(&sort, ranks);
}
