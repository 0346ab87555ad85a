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

/* Brings the ranks within 2 bytes if it can. */
static bool
lower(uint32_t *ranks, uint32_t count)
{
	uint32_t below, highest;

	rank_text_range(ranks, count, &below, &highest);
	if (highest == RANK_GAP || highest - below <= INT16_MAX)
	{
		for (size_t i = 0; i < count; i++)
			ranks[i] -= ranks[i] != RANK_GAP ? below : 0;
		return true;
	}
	if (count > INT16_MAX)
		return false;
	rank_text_make_dense(&(rank_text){ranks, count}, ranks, HOST_ANY_ROOM);
	return true;
}

static void
narrow_all(text_packer *packer)
{
	packed_text *text = &packer->text;

	packer->narrow_from = NEVER;
	for (uint32_t i = 0; i < packer->series; i++)
	{
		uint32_t end = i + 1 < packer->series ? packer->starts[i + 1] : text->length;

		host_check_interrupts();
		if (!lower((uint32_t *) text->codes + packer->starts[i], end - packer->starts[i]))
			return;
	}
	code_narrow(text->codes, text->length, 2, text->codes);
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
	uint32_t *ranks = packer_room(packer, count);

	ranks[count++] = RANK_GAP;
	if (text->width == 2 && lower(ranks, count))
	{
		code_narrow(ranks, count, 2, ranks);
		memmove((int16_t *) text->codes + text->length, ranks, count * sizeof(int16_t));
	}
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
