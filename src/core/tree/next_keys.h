/* Keys for a few more points of suffixes that are alike so far. */
#ifndef OPST_NEXT_KEYS_H
#define OPST_NEXT_KEYS_H

#include "core/base/bits.h"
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
 * A key has fields of `bits` bits for some points from offset `depth`, in its high 32 bits and the
 * first highest. A field is 0 past the end, else 1 + smaller points + points no greater, which
 * orders as a shape key's does and is a plain sum.
 */
typedef struct next_layout
{
	uint32_t depth;
	int points, bits;
	uint32_t inverse; /* 2^16 / bits, rounded up, to spare a division for each key */
} next_layout;

HOST_INLINE next_layout
next_keys_layout(uint32_t depth)
{
	int bits = 1 + bits_needed((uint64_t) depth + ROUND_POINTS - 1);

	return (next_layout){depth, HOST_MIN(ROUND_POINTS, 32 / bits), bits, 0x10000 / bits + 1};
}

extern void next_keys(const packed_text *text, const uint32_t *starts, uint32_t count,
                      next_layout layout, uint64_t *keys);

/* For how many points the suffixes of two keys are known to be alike. */
HOST_INLINE uint32_t
next_keys_common(next_layout layout, uint64_t one, uint64_t other)
{
	uint32_t alike = one != other ? __builtin_clzll(one ^ other)
	                 : one != 0   ? 63 - __builtin_ctzll(one) + layout.bits
	                              : 0;

	return layout.depth + (alike * layout.inverse >> 16);
}

/* Whether its suffix has all of the key's points. */
HOST_INLINE bool
next_keys_go_on(next_layout layout, uint64_t key)
{
	return key << (layout.points - 1) * layout.bits != 0;
}

#endif
