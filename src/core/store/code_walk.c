/* Walks a stored series as blocks and the seams between them. */
#include "core/store/code_walk.h"

/* Past this reach the seams would be much of the series, so all of it is decoded instead. */
#define SEAM_MAX_REACH 512
#define DECODED_MIN_POINTS 32768

void
code_walk_begin(code_walk *walk, store_reader *reader, uint32_t longest)
{
	walk->start = walk->owned = 0;
	walk->reader = reader;
	walk->reach = longest - 1;
	walk->decoded = NULL;
}

static void
decode_piece(code_walk *walk, uint32_t owned)
{
	uint32_t left = walk->reader->length - walk->start;
	uint32_t count = HOST_MIN(owned + walk->reach, left);

	/* No later piece is longer than the first. */
	if (walk->decoded == NULL)
		walk->decoded = host_alloc(count * sizeof(double) + count / 8 + 1);
	store_read_values(walk->reader, walk->start, count, walk->decoded);
	code_run_from_values(&walk->run, walk->decoded, count,
	                     (uint8_t *) walk->decoded + count * sizeof(double));
	walk->owned = HOST_MIN(owned, left);
}

bool
code_walk_next(code_walk *walk)
{
	uint32_t length = walk->reader->length;

	walk->start += walk->owned;
	if (walk->start >= length)
		return false;
	if (walk->reach > SEAM_MAX_REACH && length > BLOCK_POINTS)
		decode_piece(walk, HOST_MAX(walk->reach, DECODED_MIN_POINTS));
	else if (walk->start % BLOCK_POINTS != 0)
		decode_piece(walk, walk->reach);
	else
	{
		walk->run = store_value_block(walk->reader, walk->start / BLOCK_POINTS)->run;
		walk->owned = walk->run.count;
		if (walk->start + walk->owned < length)
			walk->owned -= walk->reach;
	}
	return true;
}

void
code_walk_end(code_walk *walk)
{
	if (walk->decoded != NULL)
		host_free(walk->decoded);
}
