/* Ranks mean nothing from one series to the next, so each is narrowed by itself. */
#include "core/store/packed_text.h"
#include "core/base/simd.h"

#define NEVER UINT64_MAX

const uint32_t *
packed_ranks(const packed_text *text, uint32_t start, uint32_t count, uint32_t *buffer)
{
	if (text->width == 4)
		return packed_address(text, start);
	code_widen(text->codes, text->width, start, count, buffer);
	return buffer;
}

uint32_t
packed_range(const packed_text *text, uint32_t *lowest)
{
	uint32_t below = UINT32_MAX, highest = RANK_GAP;

	for (uint32_t at = 0; at < text->length; at += BLOCK_POINTS, host_check_interrupts())
	{
		uint32_t buffer[BLOCK_POINTS], count = HOST_MIN(BLOCK_POINTS, text->length - at), low, high;

		rank_text_range(packed_ranks(text, at, count, buffer), count, &low, &high);
		below = HOST_MIN(below, low);
		highest = HOST_MAX(highest, high);
	}
	*lowest = below + 1;
	return highest - below;
}

void
packer_begin(text_packer *packer, uint64_t expected, uint64_t most_wide)
{
	host_expect(expected * sizeof(int16_t));
	*packer = (text_packer){.expected = expected, .narrow_from = most_wide};
	packer->text.width = expected > packer->narrow_from ? 2 : 4;
}

/* It grows by less as memory runs out, so that a text which fits is not refused. */
static void
reserve(text_packer *packer, size_t bytes)
{
	size_t whole = (packer->expected + RANK_TEXT_PADDING + 1) * packer->text.width;
	size_t most = HOST_MAX(packer->capacity + host_room(), bytes);

	if (bytes <= packer->capacity)
		return;
	packer->capacity = whole >= bytes ? whole : bytes + HOST_MIN(bytes / 2, (most - bytes) / 4);
	packer->text.codes = host_resize(packer->text.codes, packer->capacity);
}

/* After the text, and aligned. */
static size_t
room_offset(const packed_text *text)
{
	return ((size_t) text->length * text->width + 3) & ~(size_t) 3;
}

uint32_t *
packer_room(text_packer *packer, uint32_t count)
{
	size_t offset = room_offset(&packer->text);

	reserve(packer, offset + ((size_t) count + 1) * sizeof(uint32_t));
	return (uint32_t *) ((char *) packer->text.codes + offset);
}

HOST_INLINE void
shift_ranks_body(const uint32_t *restrict ranks, size_t count, uint32_t below,
                 int16_t *restrict codes)
{
	for (size_t i = 0; i < count; i++)
		codes[i] = (int16_t) (ranks[i] != RANK_GAP ? ranks[i] - below : RANK_GAP);
}

SIMD_VARIANTS(shift_ranks, (const uint32_t *ranks, size_t count, uint32_t below, int16_t *codes),
              (ranks, count, below, codes))

/*
 * Writes ranks, less `below`, in 2 bytes each. `codes` may overlap them, if it is not after them.
 */
static void
narrow_above(const uint32_t *ranks, uint32_t count, uint32_t below, int16_t *codes)
{
	for (uint32_t at = 0; at < count; at += BLOCK_POINTS, host_check_interrupts())
	{
		size_t size = HOST_MIN(BLOCK_POINTS, count - at);
		int16_t block[BLOCK_POINTS];

		shift_ranks(ranks + at, size, below, block);
		memcpy(codes + at, block, size * sizeof(*block));
	}
}

/* Whether the ranks, less *below, fit in 2 bytes. It makes them dense where that is needed. */
static bool
fit_narrow(uint32_t *ranks, uint32_t count, uint32_t *below)
{
	uint32_t highest;

	rank_text_range(ranks, count, below, &highest);
	if (highest - *below <= INT16_MAX)
		return true;
	if (count > INT16_MAX)
		return false;
	rank_text_make_dense(&(rank_text){ranks, count}, ranks, HOST_ANY_ROOM);
	*below = 0;
	return true;
}

static void
narrow_all(text_packer *packer)
{
	packed_text *text = &packer->text;

	packer->narrow_from = NEVER;
	for (int writing = 0; writing < 2; writing++)
		for (uint32_t i = 0; i < packer->series; i++)
		{
			uint32_t start = packer->starts[i], *ranks = (uint32_t *) text->codes + start, below;
			uint32_t count =
				(i + 1 < packer->series ? packer->starts[i + 1] : text->length) - start;

			host_check_interrupts();
			if (!fit_narrow(ranks, count, &below))
				return;
			if (writing)
				narrow_above(ranks, count, below, (int16_t *) text->codes + start);
		}
	text->width = 2;
}

/* The `count` ranks after the text move along too. */
static void
widen_all(text_packer *packer, uint32_t count)
{
	packed_text *text = &packer->text;
	size_t before = room_offset(text);

	packer->narrow_from = NEVER;
	text->width = 4;
	host_expect(packer->expected * 4 > packer->capacity ? packer->expected * 4 - packer->capacity
	                                                    : 0);
	reserve(packer, room_offset(text) + (size_t) count * sizeof(uint32_t));
	memmove((char *) text->codes + room_offset(text), (char *) text->codes + before,
	        (size_t) count * sizeof(uint32_t));
	for (uint32_t i = text->length; i-- > 0; host_tick(i))
		code_set(text->codes, 4, i, code_at(text->codes, 2, i));
}

void
packer_add(text_packer *packer, uint32_t count)
{
	packed_text *text = &packer->text;
	uint32_t *ranks = packer_room(packer, count), below;

	ranks[count++] = RANK_GAP;
	if (text->width == 2 && fit_narrow(ranks, count, &below))
		narrow_above(ranks, count, below, (int16_t *) text->codes + text->length);
	else if (text->width == 2)
		widen_all(packer, count);
	HOST_GROW(packer->starts, packer->series, packer->start_capacity);
	packer->starts[packer->series++] = text->length;
	text->length += count;
	if (text->width == 4 && text->length > packer->narrow_from)
		narrow_all(packer);
}

void
packer_end(text_packer *packer)
{
	packed_text *text = &packer->text;
	uint32_t lowest;

	/*
	 * Where it takes no sorting, narrowing pays with any memory, since the text is read at random.
	 */
	if (text->width == 4 && packed_range(text, &lowest) <= INT16_MAX)
	{
		narrow_above(text->codes, text->length, lowest - 1, text->codes);
		text->width = 2;
	}
	text->codes = host_resize(text->codes, packed_bytes(text));
	memset((char *) text->codes + (size_t) text->length * text->width, RANK_GAP,
	       (size_t) RANK_TEXT_PADDING * text->width);
}

HOST_INLINE uint32_t
place_in(const void *window, int width, size_t offset)
{
	int32_t point = packed_code(window, width, offset);
	uint32_t place = 0;

	for (size_t i = 0; i < offset; i++)
		place += (packed_code(window, width, i) < point) + (packed_code(window, width, i) <= point);
	return place;
}

HOST_INLINE void
find_place_body(const void *window, int width, uint32_t offset, uint32_t *place)
{
	*place = width == 2 ? place_in(window, 2, offset) : place_in(window, 4, offset);
}

SIMD_VARIANTS(find_place, (const void *window, int width, uint32_t offset, uint32_t *place),
              (window, width, offset, place))

uint32_t
packed_place(const packed_text *text, uint32_t start, uint32_t offset)
{
	uint32_t place;

	find_place(packed_address(text, start), text->width, offset, &place);
	return place;
}
