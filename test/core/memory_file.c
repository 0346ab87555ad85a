/* The host's temporary files, kept in memory. */
#include "harness.h"

typedef struct memory_file
{
	uint8_t *bytes;
	size_t size, capacity;
} memory_file;

void *
host_file_create(void)
{
	return HOST_NEW_ZERO(memory_file, 1);
}

void
host_file_write(void *file, uint64_t offset, const void *bytes, size_t size)
{
	memory_file *kept = file;

	kept->size = HOST_MAX(kept->size, offset + size);
	test_in_file = true;
	HOST_GROW(kept->bytes, kept->size, kept->capacity);
	test_in_file = false;
	memcpy(kept->bytes + offset, bytes, size);
}

void
host_file_read(void *file, uint64_t offset, void *bytes, size_t size)
{
	const memory_file *kept = file;

	CHECK(offset + size <= kept->size);
	memcpy(bytes, kept->bytes + offset, size);
}

void
host_file_close(void *file)
{
	host_free(((memory_file *) file)->bytes);
	host_free(file);
}
