/*
 * Stores a block of times as a straight line and small residues.
 *
 * A regular grid needs no residues, and missing samples or jitter need a few bits each. All
 * arithmetic wraps, so that the infinities are times like any other.
 */
#include "core/base/bits.h"
#include "core/store/block.h"

static uint64_t
residue_at(const time_header *header, const int64_t *times, uint32_t i)
{
	return ((uint64_t) times[i] - (uint64_t) times[0]) / header->unit - block_line_at(header, i);
}

size_t
block_write_times(const int64_t *times, uint32_t count, uint8_t *out)
{
	time_header header = {.base = (uint64_t) times[0]};
	uint64_t first_step = count > 1 ? (uint64_t) times[1] - (uint64_t) times[0] : 0;
	bool regular = true;
	int64_t low = 0, high = 0;
	uint64_t span;

	header.unit = first_step;
	for (uint32_t i = 2; i < count; i++)
	{
		uint64_t step = (uint64_t) times[i] - (uint64_t) times[i - 1];

		if (step != first_step)
		{
			regular = false;
			if (header.unit != 1)
				header.unit = bits_common_divisor(step, header.unit);
		}
	}
	if (regular)
	{
		header.step = 1;
		memcpy(out, &header, sizeof(header));
		return sizeof(header);
	}

	span = ((uint64_t) times[count - 1] - header.base) / header.unit;
	header.step = span / (count - 1);
	header.fraction = (span % (count - 1) << 16) / (count - 1);
	for (uint32_t i = 1; i < count; i++)
	{
		int64_t residue = (int64_t) residue_at(&header, times, i);

		low = HOST_MIN(low, residue);
		high = HOST_MAX(high, residue);
	}
	header.base += header.unit * (uint64_t) low;
	header.bits = bits_needed((uint64_t) high - (uint64_t) low);
	memcpy(out, &header, sizeof(header));
	out += sizeof(header);
	memset(out, 0, bits_bytes(count, header.bits));
	for (uint32_t i = 0; i < count; i++)
		bits_put(out, (uint64_t) i * header.bits, header.bits,
		         residue_at(&header, times, i) - (uint64_t) low);
	return sizeof(header) + bits_bytes(count, header.bits);
}

void
block_open_times(time_block *block, const uint8_t *bytes, size_t size, uint32_t count)
{
	if (size < sizeof(time_header))
		host_fail_damaged("a block of times is too short");
	memcpy(&block->header, bytes, sizeof(time_header));
	if (block->header.bits > 64 ||
	    size != sizeof(time_header) + bits_bytes(count, block->header.bits))
		host_fail_damaged("a block of times has the wrong size");
	block->residues = bytes + sizeof(time_header);
}

void
block_read_times(const time_block *block, uint32_t start, uint32_t count, int64_t *restrict out)
{
	const time_header *header = &block->header;
	uint64_t first = (uint64_t) block_time_at(block, start), step = header->unit * header->step;

	if (header->bits == 0 && header->fraction == 0)
		for (uint32_t i = 0; i < count; i++)
			out[i] = (int64_t) (first + i * step);
	else
		for (uint32_t i = 0; i < count; i++)
			out[i] = block_time_at(block, start + i);
}
