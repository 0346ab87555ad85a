/* Seeded series and patterns of the kinds that break naive algorithms. */
#include <math.h>

#include "harness.h"

static double
fibonacci_letter(uint32_t i)
{
	const double golden = 1.618033988749895;

	return floor((i + 2) * golden) - floor((i + 1) * golden);
}

static void
fill(double *values, uint32_t length)
{
	uint32_t kind = test_random(12), period = 1 + test_random(test_random(2) ? 6 : 60);
	uint32_t alphabet = 2 + test_random(test_random(2) ? 3 : 1000);
	double drift = (double) test_random(5) - 2;

	for (uint32_t i = 0; i < length; i++)
	{
		double before = i > 0 ? values[i - 1] : 0;
		double earlier = i >= period ? values[i - period] : test_random(alphabet);
		double choices[] = {
			test_random(alphabet),
			before + test_random(2 * alphabet + 1) - alphabet,
			7,
			i * (drift + 0.5),
			earlier,
			earlier + drift,
			fibonacci_letter(i),
			/* NOLINTNEXTLINE(*DivideZero*): the period is at least 1. */
			(double) (i % period) + drift * floor((double) i / period),
			test_random(period) == 0 ? test_random(alphabet) : before,
			test_random(40) == 0 ? earlier + 1 : earlier,
			test_random(period) == 0 ? before - test_random(2 * period) : before + 1,
			i % 2 ? i * drift : -(double) i * drift + __builtin_popcount(i) % 2,
		};

		values[i] = choices[kind];
	}
}

/* Each of these keeps the order, and leads to another stored form. */
static double
rescale(double value, uint32_t form)
{
	switch (form)
	{
		case 0:
			return value / 100;
		case 1:
			return value / 3;
		case 2:
			return (float) (value / 7);
		case 3:
			return value * 1001;
		case 4:
			return value > 500 ? INFINITY : value < -500 ? -INFINITY : value * 1e300;
		default:
			return value;
	}
}

double *
test_values(uint32_t length)
{
	double *values = HOST_NEW(double, length);
	uint32_t form = test_random(8);
	uint32_t gap_every = test_random(3) == 0 ? 2 + test_random(length) : 0;

	fill(values, length);
	for (uint32_t extra = test_random(2) * test_random(5); extra > 0 && length > 0; extra--)
	{
		uint32_t to = test_random(length), count = test_random(length - to);

		if (test_random(2))
			fill(values + to, count);
		else
			memmove(values + to, values + test_random(length - count), count * sizeof(double));
	}
	for (uint32_t i = 0; i < length; i++)
		values[i] = gap_every && test_random(gap_every) == 0 ? NAN : rescale(values[i], form) + 0.0;
	return values;
}

/* Dense ranks by counting, so that the tests do not lean on the code under test. */
static void
rank_slowly(const double *values, uint32_t length, uint32_t *ranks)
{
	uint32_t rank = 0;
	double last = NAN;

	memset(ranks, 0, length * sizeof(*ranks));
	for (;;)
	{
		double least = NAN;

		for (uint32_t i = 0; i < length; i++)
			if (!isnan(values[i]) && !(values[i] <= last) && !(values[i] >= least))
				least = values[i];
		if (isnan(least))
			return;
		rank++;
		for (uint32_t i = 0; i < length; i++)
			if (values[i] == least)
				ranks[i] = rank;
		last = least;
	}
}

uint32_t *
test_pattern(const double *values, uint32_t length, uint32_t pattern_length)
{
	double *window = test_values(pattern_length);
	uint32_t *ranks = HOST_NEW(uint32_t, pattern_length);

	if (pattern_length <= length && test_random(8) > 0)
		memcpy(window, values + test_random(length - pattern_length + 1),
		       pattern_length * sizeof(double));
	if (test_random(8) == 0)
		window[test_random(pattern_length)] = window[test_random(pattern_length)];
	for (uint32_t i = 0; i < pattern_length; i++)
		if (isnan(window[i]))
			window[i] = i > 0 ? window[i - 1] : 0;
	rank_slowly(window, pattern_length, ranks);
	host_free(window);
	return ranks;
}

static void
fetch_bytes(void *source, size_t offset, size_t size, uint8_t *buffer)
{
	memcpy(buffer + STORE_FETCH_PREFIX, (const uint8_t *) source + offset, size);
}

void
test_open(store_reader *reader, const uint8_t *bytes, size_t size)
{
	if (test_random(2))
		store_open(reader, bytes, size);
	else
		store_open_remote(reader, fetch_bytes, (void *) bytes, size);
}

void
test_store_timed(store_reader *reader, const double *values, const int64_t *times, uint32_t length)
{
	size_t misalignment = test_random(8), size;
	uint8_t *bytes = store_write(values, times, length, misalignment, &size) + misalignment;

	test_open(reader, bytes, size - misalignment);
}

void
test_store(store_reader *reader, const double *values, uint32_t length)
{
	test_store_timed(reader, values, NULL, length);
}

void
test_text(rank_text *text, const double *values, uint32_t length)
{
	store_reader reader;

	test_store(&reader, values, length);
	rank_text_create(text, length);
	rank_text_of_series(&reader, text->ranks);
}

packed_text
test_narrowed(const rank_text *text)
{
	size_t padded = (size_t) text->length + RANK_TEXT_PADDING;
	packed_text narrow = {HOST_NEW(int16_t, padded), text->length, sizeof(int16_t)};
	rank_text dense;

	rank_text_create(&dense, text->length);
	CHECK(rank_text_make_dense(text, dense.ranks, HOST_ANY_ROOM) <= INT16_MAX);
	code_narrow(dense.ranks, padded, narrow.width, narrow.codes);
	return narrow;
}

double *
test_ranks_as_values(const uint32_t *ranks, uint32_t length)
{
	double *values = HOST_NEW(double, length);

	for (uint32_t i = 0; i < length; i++)
		values[i] = ranks[i];
	return values;
}
