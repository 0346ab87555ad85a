/*
 * A stored series is a header, a directory and its parts: the blocks of values, then those of
 * times. The directory has the offset of each part but the first.
 */
#include "core/store/store.h"

#define STORE_TIMED 1
#define NO_BLOCK UINT32_MAX

/* One fetch costs as much as copying several kilobytes. */
#define FETCH_WHOLE_BYTES 12000
#define FETCH_DIRECTORY_BYTES 1024
#define FETCH_MOST_BYTES ((size_t) 120 * 1024)

typedef struct store_header
{
	uint8_t version;
	uint8_t flags;
	uint16_t zero;
	uint32_t length;
} store_header;

static uint32_t
block_count(uint32_t length)
{
	return (length + BLOCK_POINTS - 1) / BLOCK_POINTS;
}

static uint32_t
points_in_block(uint32_t length, uint32_t block_no)
{
	return HOST_MIN(BLOCK_POINTS, length - block_no * BLOCK_POINTS);
}

static size_t
directory_offset(uint32_t part)
{
	return sizeof(store_header) + sizeof(uint32_t) * (part > 0 ? part - 1 : 0);
}

uint8_t *
store_write(const double *values, const int64_t *times, uint32_t length, size_t prefix,
            size_t *size)
{
	bool timed = times != NULL && length > 0;
	store_header header = {STORE_VERSION, timed ? STORE_TIMED : 0, 0, length};
	uint32_t blocks = block_count(length);
	uint32_t parts = timed ? 2 * blocks : blocks;
	size_t used = prefix + directory_offset(parts);
	size_t capacity = used;
	uint8_t *out = host_alloc(capacity);

	memcpy(out + prefix, &header, sizeof(header));
	for (uint32_t part = 0; part < parts; part++)
	{
		/* NOLINTNEXTLINE(*DivideZero*): without blocks there are no parts. */
		size_t start = (size_t) (part % blocks) * BLOCK_POINTS;
		uint32_t count = points_in_block(length, part % blocks);

		if (used + BLOCK_MAX_BYTES(count) > capacity)
		{
			capacity = used + used / 2 + BLOCK_MAX_BYTES(count);
			out = host_resize(out, capacity);
		}
		if (part > 0)
			code_set(out + prefix + directory_offset(part), 4, 0, (int64_t) (used - prefix));
		if (timed && part >= blocks)
			used += block_write_times(times + start, count, out + used);
		else
			used += block_write_values(values + start, count, out + used);
		host_check_interrupts();
	}
	*size = used;
	return host_resize(out, used);
}

static void
fill_window(store_reader *reader, store_window *window, size_t offset, size_t size)
{
	size = HOST_MIN(size, reader->size - offset);
	window->size = 0;
	if (size > window->capacity)
	{
		host_free(window->bytes);
		window->bytes = host_alloc(STORE_FETCH_PREFIX + size);
		window->capacity = size;
	}
	reader->fetch(reader->source, offset, size, window->bytes);
	window->offset = offset;
	window->size = size;
}

/*
 * Reading on from the last fetch doubles the next one, so a scan makes few and a slice small ones.
 */
static const uint8_t *
bytes_at(store_reader *reader, store_window *window, size_t offset, size_t size, size_t least)
{
	bool onward;

	if (offset > reader->size || size > reader->size - offset)
		host_fail_damaged("a part lies outside the value");
	if (reader->bytes != NULL)
		return reader->bytes + offset;
	onward = offset >= window->offset && offset <= window->offset + window->size;
	if (!onward || offset + size > window->offset + window->size || window->size == 0)
	{
		if (onward)
			least = HOST_MAX(least, HOST_MIN(2 * window->size, FETCH_MOST_BYTES));
		fill_window(reader, window, offset, HOST_MAX(size, least));
	}
	return window->bytes + STORE_FETCH_PREFIX + (offset - window->offset);
}

static void
read_header(store_reader *reader)
{
	store_header header;

	memcpy(&header, bytes_at(reader, &reader->directory, 0, sizeof(header), FETCH_DIRECTORY_BYTES),
	       sizeof(header));
	if (header.version != STORE_VERSION)
		host_fail_version(header.version, STORE_VERSION);
	reader->timed = header.flags == STORE_TIMED;
	if (header.flags > STORE_TIMED ||
	    header.length > (reader->timed ? STORE_MAX_TIMED : STORE_MAX_UNTIMED))
		host_fail_damaged("the header is invalid");
	reader->length = header.length;
	reader->blocks = block_count(header.length);
	if (reader->size < (size_t) reader->blocks * sizeof(block_header))
		host_fail_damaged("the value is too short for its length");
}

/* Short series are opened by the million, so this sets no more than it must. */
static void
reset(store_reader *reader, const uint8_t *bytes, size_t size)
{
	reader->bytes = bytes;
	reader->size = size;
	reader->fetch = NULL;
	reader->scratch = reader->owned = NULL;
	reader->kept_times = NULL;
	reader->value_block_no = reader->time_block_no = NO_BLOCK;
}

void
store_open(store_reader *reader, const uint8_t *bytes, size_t size)
{
	reset(reader, bytes, size);
	read_header(reader);
}

void
store_open_remote(store_reader *reader, store_fetch fetch, void *source, size_t size)
{
	reset(reader, NULL, size);
	reader->fetch = fetch;
	reader->source = source;
	reader->directory = reader->values = reader->times = (store_window){0};
	if (size <= FETCH_WHOLE_BYTES && size > 0)
	{
		fill_window(reader, &reader->directory, 0, size);
		reader->bytes = reader->directory.bytes + STORE_FETCH_PREFIX;
	}
	read_header(reader);
}

void
store_close(store_reader *reader)
{
	host_free(reader->scratch);
	host_free(reader->owned);
	host_free(reader->kept_times);
	if (reader->fetch == NULL)
		return;
	host_free(reader->directory.bytes);
	host_free(reader->values.bytes);
	host_free(reader->times.bytes);
}

static size_t
part_offset(store_reader *reader, uint32_t part)
{
	uint32_t parts = reader->timed ? 2 * reader->blocks : reader->blocks;

	if (part == 0)
		return directory_offset(parts);
	if (part == parts)
		return reader->size;
	return (uint32_t) code_at(
		bytes_at(reader, &reader->directory, directory_offset(part), 4, FETCH_DIRECTORY_BYTES), 4,
		0);
}

static const uint8_t *
part_bytes(store_reader *reader, store_window *window, uint32_t part, size_t *size)
{
	size_t offset = part_offset(reader, part);

	*size = part_offset(reader, part + 1) - offset;
	if (*size == 0 || *size > BLOCK_MAX_BYTES(BLOCK_POINTS))
		host_fail_damaged("the directory is invalid");
	return bytes_at(reader, window, offset, *size, 0);
}

const value_block *
store_value_block(store_reader *reader, uint32_t block_no)
{
	if (block_no != reader->value_block_no)
	{
		size_t size;
		const uint8_t *bytes = part_bytes(reader, &reader->values, block_no, &size);

		if (block_no > 0)
			host_check_interrupts();
		block_open_values(&reader->value_block, bytes, size,
		                  points_in_block(reader->length, block_no), &reader->scratch);
		reader->value_block_no = block_no;
	}
	return &reader->value_block;
}

void
store_read_values(store_reader *reader, uint32_t start, uint32_t count, double *out)
{
	while (count > 0)
	{
		uint32_t taken = HOST_MIN(count, BLOCK_POINTS - start % BLOCK_POINTS);

		block_read_values(store_value_block(reader, start / BLOCK_POINTS), start % BLOCK_POINTS,
		                  taken, out);
		start += taken;
		out += taken;
		count -= taken;
	}
}

static const time_block *
time_block_of(store_reader *reader, uint32_t block_no)
{
	if (reader->kept_times != NULL)
		return &reader->kept_times[block_no];
	if (block_no != reader->time_block_no)
	{
		size_t size;
		const uint8_t *bytes = part_bytes(reader, &reader->times, reader->blocks + block_no, &size);

		block_open_times(&reader->time_block, bytes, size,
		                 points_in_block(reader->length, block_no));
		reader->time_block_no = block_no;
	}
	return &reader->time_block;
}

int64_t
store_time_at(store_reader *reader, uint32_t position)
{
	return block_time_at(time_block_of(reader, position / BLOCK_POINTS), position % BLOCK_POINTS);
}

void
store_read_times(store_reader *reader, uint32_t start, uint32_t count, int64_t *out)
{
	for (uint32_t end = start + count; start < end; host_check_interrupts())
	{
		uint32_t taken = HOST_MIN(end - start, BLOCK_POINTS - start % BLOCK_POINTS);

		block_read_times(time_block_of(reader, start / BLOCK_POINTS), start % BLOCK_POINTS, taken,
		                 out);
		start += taken;
		out += taken;
	}
}

void
store_keep_times(store_reader *reader)
{
	time_block *blocks;

	if (!reader->timed || reader->kept_times != NULL)
		return;
	if (reader->bytes == NULL)
	{
		size_t offset = part_offset(reader, reader->blocks);

		bytes_at(reader, &reader->times, offset, reader->size - offset, 0);
		reader->time_block_no = NO_BLOCK;
	}
	blocks = HOST_NEW(time_block, reader->blocks);
	for (uint32_t block_no = 0; block_no < reader->blocks; block_no++)
		blocks[block_no] = *time_block_of(reader, block_no);
	reader->kept_times = blocks;
}

double *
store_all_values(store_reader *reader)
{
	double *values = HOST_NEW(double, reader->length);

	store_read_values(reader, 0, reader->length, values);
	return values;
}

int64_t *
store_all_times(store_reader *reader)
{
	int64_t *times;

	if (!reader->timed)
		return NULL;
	times = HOST_NEW(int64_t, reader->length);
	store_read_times(reader, 0, reader->length, times);
	return times;
}

uint32_t
store_points_before(store_reader *reader, int64_t time, bool at_too)
{
	uint32_t low = 0, high = reader->length;

	while (low < high)
	{
		uint32_t middle = (low + high) / 2;
		int64_t there = store_time_at(reader, middle);

		if (there < time || (at_too && there == time))
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}
