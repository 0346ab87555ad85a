/* Keeps the times of the points being mined, in the stored form: one block for each chunk. */
#include "postgres.h"

#include "tables/query/time_shelf.h"

typedef struct shelved_times
{
	uint32 position;
	uint32 count;
	time_header header;
	uint64 offset; /* of its residues */
} shelved_times;

void
time_shelf_add(time_shelf *shelf, uint32 position, const chunk *points)
{
	time_block block;
	uint8 bytes[BLOCK_MAX_BYTES(BLOCK_POINTS)];
	int64 times[BLOCK_POINTS];

	if (points->time_block == NULL && points->times == NULL)
		return;

	/*
	 * The start of a stored block is kept as it is. Any other part would keep much that is not its
	 * own.
	 */
	if (points->time_block != NULL && points->first_time == 0)
		block = *points->time_block;
	else
	{
		chunk_read_times(points, times);
		block_open_times(&block, bytes, block_write_times(times, points->count, bytes),
		                 points->count);
	}
	HOST_GROW(shelf->blocks, shelf->count, shelf->capacity);
	shelf->blocks[shelf->count++] =
		(shelved_times){position, points->count, block.header, shelf->residues.size};
	spool_append(&shelf->residues, block.residues, bits_bytes(points->count, block.header.bits));
}

/* Only the bytes of that one residue are fetched, each to its own place. */
static int64
time_at(const time_shelf *shelf, const shelved_times *kept, uint32 i)
{
	uint8 residues[BLOCK_MAX_BYTES(BLOCK_POINTS)];
	size_t first = (size_t) i * kept->header.bits / 8;

	spool_read(&shelf->residues, kept->offset + first, bits_bytes(i + 1, kept->header.bits) - first,
	           residues + first);
	return block_time_at(&(time_block){.header = kept->header, .residues = residues}, i);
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
	*time = time_at(shelf, kept, position - kept->position);
	return true;
}

void
time_shelf_end(time_shelf *shelf)
{
	spool_release(&shelf->residues);
}
