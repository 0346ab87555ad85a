/* The tail goes to the file whenever it would outgrow its room. */
#include <string.h>

#include "core/base/spool.h"

static void
write_out(spool *bytes, uint64_t offset, const void *from, size_t size)
{
	if (bytes->file == NULL)
		bytes->file = host_file_create();
	host_file_write(bytes->file, offset, from, size);
}

void
spool_append(spool *bytes, const void *more, size_t size)
{
	if (bytes->tail_size + size > bytes->room && bytes->tail_size > 0)
	{
		write_out(bytes, bytes->size - bytes->tail_size, bytes->tail, bytes->tail_size);
		bytes->tail_size = 0;
	}
	if (size > bytes->room)
		write_out(bytes, bytes->size, more, size);
	else if (size > 0)
	{
		if (bytes->tail_size + size > bytes->tail_capacity)
		{
			bytes->tail_capacity = HOST_MIN(2 * (bytes->tail_size + size), bytes->room);
			bytes->tail = host_resize(bytes->tail, bytes->tail_capacity);
		}
		memcpy(bytes->tail + bytes->tail_size, more, size);
		bytes->tail_size += size;
	}
	bytes->size += size;
}

void
spool_read(const spool *bytes, uint64_t offset, size_t size, void *out)
{
	uint64_t in_file = bytes->size - bytes->tail_size;
	size_t filed = offset < in_file ? HOST_MIN(size, in_file - offset) : 0;

	if (filed > 0)
		host_file_read(bytes->file, offset, out, filed);
	if (size > filed)
		memcpy((char *) out + filed, bytes->tail + (offset + filed - in_file), size - filed);
}

void
spool_clear(spool *bytes)
{
	if (bytes->file != NULL)
		host_file_close(bytes->file);
	bytes->file = NULL;
	bytes->size = bytes->tail_size = 0;
}

void
spool_release(spool *bytes)
{
	spool_clear(bytes);
	host_free(bytes->tail);
	*bytes = (spool){.room = bytes->room};
}

void
spool_take(spool_reader *reader, size_t size, void *out)
{
	for (size_t done = 0, taken; done < size; done += taken, reader->offset += taken)
	{
		size_t at = reader->offset % SPOOL_READER_BYTES;

		if (at == 0)
			spool_read(reader->bytes, reader->offset,
			           HOST_MIN(SPOOL_READER_BYTES, reader->bytes->size - reader->offset),
			           reader->buffer);
		taken = HOST_MIN(size - done, SPOOL_READER_BYTES - at);
		memcpy((char *) out + done, reader->buffer + at, taken);
	}
}
