/* Keys for a few more points of suffixes that are alike so far. */
#ifndef OPST_NEXT_KEYS_H
#define OPST_NEXT_KEYS_H

#include "core/store/packed_text.h"

#define ROUND_POINTS 4

/* Suffixes whose points are fetched from memory before their turn. */
#define LOOK_AHEAD 16

HOST_INLINE void
prefetch_window(const void *codes, int width, size_t start, uint32_t depth)
{
	const char *window = (const char *) codes + start * width;

	__builtin_prefetch(window);
	__builtin_prefetch(window + (size_t) depth * width);
	__builtin_prefetch(window + ((size_t) depth + 15) * width);
}

/*
 * Fields of `bits` bits for up to ROUND_POINTS points from offset `depth`, in the high 32 bits and
 * the first highest. A field is 0 past the end, else 1 + smaller points + points no greater, which
 * orders as a shape key's does and is a plain sum.
 */
extern void next_keys(const packed_text *text, const uint32_t *starts, uint32_t count,
                      uint32_t depth, int points, int bits, uint64_t *keys);

#endif
