/* Packs a segment's entries from the low bit. Private to the segment's modules. */
#ifndef OPST_BIT_WRITER_H
#define OPST_BIT_WRITER_H

#include "core/segment/segment.h"

#define BIT_WRITER_BYTES 8192

/* Set the first two and zero the rest to begin. */
typedef struct bit_writer
{
	segment_sink write;
	void *sink;
	uint64_t waiting;
	int waiting_bits;
	size_t used;
	uint8_t buffer[BIT_WRITER_BYTES + 4];
} bit_writer;

HOST_INLINE void
bit_writer_put(bit_writer *out, uint32_t number, int bits)
{
	out->waiting |= (uint64_t) number << out->waiting_bits;
	out->waiting_bits += bits;
	if (out->waiting_bits < 32)
		return;
	for (int byte = 0; byte < 4; byte++)
		out->buffer[out->used + byte] = (uint8_t) (out->waiting >> 8 * byte);
	out->waiting >>= 32;
	out->waiting_bits -= 32;
	out->used += 4;
	if (out->used == BIT_WRITER_BYTES)
	{
		out->write(out->sink, out->buffer, BIT_WRITER_BYTES);
		out->used = 0;
	}
}

HOST_INLINE void
bit_writer_end(bit_writer *out)
{
	for (; out->waiting_bits > 0; out->waiting_bits -= 8, out->waiting >>= 8)
		out->buffer[out->used++] = (uint8_t) out->waiting;
	out->write(out->sink, out->buffer, out->used);
}

#endif
