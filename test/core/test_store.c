/* The stored form gives back what went in, is compact, and survives damage. */
#include <math.h>

#include "core/base/sort.h"
#include "harness.h"

static int64_t *
some_times(uint32_t length)
{
	int64_t *times = HOST_NEW(int64_t, length);
	uint32_t kind = test_random(5), step = 1 + test_random(100000000);
	int64_t now = (int64_t) test_random(UINT32_MAX) * 1000 - 2000000000000;

	for (uint32_t i = 0; i < length; i++)
	{
		int64_t steps[] = {step, (int64_t) step * test_random(3), step + test_random(5),
		                   test_random(step), (int64_t) test_random(2) << test_random(45)};

		times[i] = now += steps[kind];
	}
	if (length > 0 && test_random(8) == 0)
	{
		times[0] = INT64_MIN;
		times[length - 1] = INT64_MAX;
	}
	return times;
}

static bool
same_value(double a, double b)
{
	return isnan(a) ? isnan(b) : a == b && signbit(a) == signbit(b);
}

static void
round_trip(void)
{
	uint32_t length = test_random(test_random(3) ? 300 : 20000);
	double *values = test_values(length), *back = HOST_NEW(double, length);
	int64_t *times = test_random(2) ? some_times(length) : NULL;
	store_reader reader;

	test_store_timed(&reader, values, times, length);
	CHECK(reader.length == length && reader.timed == (times != NULL && length > 0));
	for (int slice = 0; slice < 5; slice++)
	{
		uint32_t start = slice == 2 ? 0 : test_random(length);
		uint32_t count = slice == 2 ? length : test_random(length - start);

		store_read_values(&reader, start, count, back);
		if (slice == 3)
			store_keep_times(&reader);
		for (uint32_t i = 0; i < count; i++)
		{
			CHECK(same_value(back[i], values[start + i]));
			CHECK(times == NULL || store_time_at(&reader, start + i) == times[start + i]);
		}
	}
	store_close(&reader);
}

static void
any_bits_round_trip(void)
{
	double values[40], back[40];
	store_reader reader;

	for (int i = 0; i < 40; i++)
	{
		uint64_t bits = (uint64_t) test_random(UINT32_MAX) << 32 | test_random(UINT32_MAX);

		bits &= UINT64_MAX << test_random(64);
		memcpy(&values[i], &bits, sizeof(bits));
	}
	test_store(&reader, values, 40);
	store_read_values(&reader, 0, 40, back);
	for (int i = 0; i < 40; i++)
		CHECK(same_value(back[i], values[i] == 0 ? 0 : values[i]));
}

static void
slow_signal_takes_a_byte_a_point(void)
{
	uint32_t length = 20000;
	double *values = HOST_NEW(double, length);
	int64_t *times = HOST_NEW(int64_t, length);
	size_t size;

	for (uint32_t i = 0; i < length; i++)
	{
		values[i] = round(2000 * sin(i / 50.0) + test_random(20)) / 10;
		times[i] = (int64_t) i * 60000000;
	}
	store_write(values, times, length, 0, &size);
	CHECK(size < length * 1.05);
}

static void
ranks_order_as_values(void)
{
	uint32_t length = 1 + test_random(test_random(20) ? 9000 : 300000);
	double *values = test_values(length);
	rank_text text;

	test_text(&text, values, length);
	for (uint32_t i = 0; i < length; i++)
	{
		uint32_t j = test_random(2) ? test_random(length) : (i + 1) % length;

		CHECK(isnan(values[i]) == (text.ranks[i] == RANK_GAP));
		CHECK(isnan(values[i]) || isnan(values[j]) ||
		      (values[i] < values[j]) == (text.ranks[i] < text.ranks[j]));
	}
}

static void
sort_keeps_tags_with_keys(void)
{
	uint32_t count = test_random(test_random(20) ? 3000 : 400000), shift = test_random(64);
	uint64_t *keys = HOST_NEW(uint64_t, count), *original = HOST_NEW(uint64_t, count);
	uint32_t *tags = HOST_NEW(uint32_t, count);
	bool *seen = HOST_NEW_ZERO(bool, count);

	for (uint32_t i = 0; i < count; i++)
	{
		original[i] = keys[i] = (uint64_t) test_random(1U << test_random(32)) << shift;
		tags[i] = i;
	}
	sort_tagged(keys, tags, count);
	for (uint32_t i = 0; i < count; i++)
	{
		CHECK(i == 0 || keys[i - 1] <= keys[i]);
		CHECK(original[tags[i]] == keys[i] && !seen[tags[i]]);
		seen[tags[i]] = true;
	}
}

typedef struct stored
{
	uint8_t *bytes;
	size_t size;
} stored;

static void
read_all(void *arg)
{
	stored *form = arg;
	store_reader reader;

	store_open(&reader, form->bytes, form->size);
	store_all_values(&reader);
	store_all_times(&reader);
}

static void
short_or_newer_is_refused(void)
{
	uint32_t length = 1 + test_random(9000);
	stored form;

	form.bytes = store_write(test_values(length), test_random(2) ? some_times(length) : NULL,
	                         length, 0, &form.size);
	CHECK(!test_is_refused(read_all, &form));
	if (test_random(4) == 0)
		form.bytes[0] = STORE_VERSION + 1;
	else
	{
		form.size = test_random(form.size);
		form.bytes = host_resize(form.bytes, form.size);
	}
	CHECK(test_is_refused(read_all, &form));
}

int
main(void)
{
	test_run("values and times round-trip", 1500, round_trip);
	test_run("any bit pattern round-trips", 1000, any_bits_round_trip);
	test_run("a slow signal takes a byte a point", 3, slow_signal_takes_a_byte_a_point);
	test_run("ranks order as values", 300, ranks_order_as_values);
	test_run("the sort keeps tags with keys", 300, sort_keeps_tags_with_keys);
	test_run("a short or newer value is refused", 500, short_or_newer_is_refused);
	return test_finish();
}
