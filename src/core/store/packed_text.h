/* A rank text that takes 2 bytes a point where that is cheap, or where 4 would leave too little. */
#ifndef OPST_PACKED_TEXT_H
#define OPST_PACKED_TEXT_H

#include <string.h>

#include "core/store/rank_text.h"

typedef struct packed_text
{
	void *codes; /* length + RANK_TEXT_PADDING of them */
	uint32_t length;
	int width; /* 2 or 4 */
} packed_text;

HOST_INLINE packed_text
packed_of(const rank_text *text)
{
	return (packed_text){text->ranks, text->length, sizeof(uint32_t)};
}

HOST_INLINE const void *
packed_address(const packed_text *text, size_t position)
{
	return (const char *) text->codes + position * text->width;
}

/* With a constant width, loops over it vectorise. */
HOST_INLINE int32_t
packed_code(const void *codes, int width, size_t i)
{
	return width == 2 ? ((const int16_t *) codes)[i] : ((const int32_t *) codes)[i];
}

HOST_INLINE int32_t
packed_at(const packed_text *text, size_t position)
{
	return packed_code(text->codes, text->width, position);
}

HOST_INLINE size_t
packed_bytes(const packed_text *text)
{
	return ((size_t) text->length + RANK_TEXT_PADDING) * text->width;
}

/* Whether `count` points from `at` each equal the one before. */
HOST_INLINE bool
packed_stays_flat(const packed_text *text, size_t at, size_t count)
{
	const void *before = packed_address(text, at - 1), *from = packed_address(text, at);

	return (text->width == 2 ? memcmp(before, from, 2 * count) : memcmp(before, from, 4 * count)) ==
	       0;
}

/* Some ranks at full width: the text's own, or else a copy in `buffer`. */
extern const uint32_t *packed_ranks(const packed_text *text, uint32_t start, uint32_t count,
                                    uint32_t *buffer);

/* How many numbers there are from the lowest rank to the highest, gaps aside. */
extern uint32_t packed_range(const packed_text *text, uint32_t *lowest);

/* Of the `offset` points from `start`, those below the next one plus those not above it. */
extern uint32_t packed_place(const packed_text *text, uint32_t start, uint32_t offset);

/* Makes a text of several series, each followed by a gap. */
typedef struct text_packer
{
	packed_text text;
	uint32_t *starts;
	uint32_t series;

	/* The rest is private. */
	size_t capacity, start_capacity;
	uint64_t expected, narrow_from;
} text_packer;

/*
 * `expected` is the whole length, or 0 if that is not known. Series are sorted to make them
 * narrow only in a text of more than `most_wide` points.
 */
extern void packer_begin(text_packer *packer, uint64_t expected, uint64_t most_wide);

/* Write the next series' ranks where the first says, and then call the second. */
extern uint32_t *packer_room(text_packer *packer, uint32_t count);
extern void packer_add(text_packer *packer, uint32_t count);

extern void packer_end(text_packer *packer);

#endif
