/* One block of times for each chunk. */
#include "postgres.h"

#include "tables/query/time_shelf.h"

typedef struct shelved_times
{
	uint32 position;
	uint32 count;
	time_block block;
} shelved_times;

void
time_shelf_add(time_shelf *shelf, uint32 position, const chunk *points)
{
	shelved_times kept = {.position = position, .count = points->count};
	uint8 bytes[BLOCK_MAX_BYTES(BLOCK_POINTS)];
	int64 times[BLOCK_POINTS];
	size_t size;

	if (points->time_block == NULL && points->times == NULL)
		return;

	/*
	 * The start of a stored block is kept as it is. Any other part would keep much that is not its
	 * own.
	 */
	if (points->time_block != NULL && points->first_time == 0)
		kept.block = *points->time_block;
	else
	{
		chunk_read_times(points, times);
		block_open_times(&kept.block, bytes, block_write_times(times, points->count, bytes),
		                 points->count);
	}
	size = bits_bytes(points->count, kept.block.header.bits);
	kept.block.residues = size > 0 ? memcpy(host_alloc(size), kept.block.residues, size) : NULL;
	HOST_GROW(shelf->blocks, shelf->count, shelf->capacity);
	shelf->blocks[shelf->count++] = kept;
}

bool
time_shelf_get(const time_shelf *shelf, uint32 position, int64 *time)
{
	size_t low = 0, high = shelf->count;
	const shelved_times *kept;

	while (high - low > 1)
		if (shelf->blocks[(low + high) / 2].position <= position)
			low = (low + high) / 2;
		else
			high = (low + high) / 2;
	kept = &shelf->blocks[low];
	if (shelf->count == 0 || position - kept->position >= kept->count)
		return false;
	*time = block_time_at(&kept->block, position - kept->position);
	return true;
}
