/* Chooses the smallest exact form for a block of values, and writes it. */
#include <float.h>
#include <math.h>

#include "core/base/simd.h"
#include "core/store/block.h"
#include "core/store/decimal.h"

#define DICTIONARY_ENTRIES 256
#define DICTIONARY_SLOTS 1024

/* Differences need decoding before each scan, which a short block would not repay. */
#define DELTA_MIN_POINTS 256

typedef struct block_draft
{
	block_header header;
	uint32_t count;
	size_t bytes;                /* of the best form so far, without header and gaps */
	double values[BLOCK_POINTS]; /* a gap repeats a neighbour, so that it widens nothing */
	double scaled[BLOCK_POINTS];
	uint32_t entries;
	int64_t dictionary[DICTIONARY_ENTRIES];
} block_draft;

/* Adding 0 turns -0 into 0. */
HOST_INLINE void
copy_values_body(const double *restrict values, uint32_t count, double *restrict copy,
                 int64_t *gaps)
{
	int64_t total = 0;

	for (uint32_t i = 0; i < count; i++)
	{
		copy[i] = values[i] + 0.0;
		total += isnan(values[i]) != 0;
	}
	*gaps = total;
}

SIMD_VARIANTS(copy_values, (const double *values, uint32_t count, double *copy, int64_t *gaps),
              (values, count, copy, gaps))

static void
fill_gaps(block_draft *draft, const double *values, uint8_t *gaps)
{
	int64_t gap_count;
	double last = 0;

	copy_values(values, draft->count, draft->values, &gap_count);
	if (gap_count == 0)
		return;
	for (uint32_t i = 0; i < draft->count; i++)
		if (!isnan(values[i]))
		{
			last = values[i];
			break;
		}
	memset(gaps, 0, (draft->count + 7) / 8);
	for (uint32_t i = 0; i < draft->count; i++)
	{
		if (isnan(values[i]))
		{
			gaps[i / 8] |= 1 << (i % 8);
			draft->header.has_gaps = true;
		}
		else
			last = values[i];
		draft->values[i] = last == 0 ? 0 : last;
	}
}

static void
choose(block_draft *draft, block_form form, int width, size_t bytes)
{
	draft->header.form = form;
	draft->header.width = width;
	draft->bytes = bytes;
}

HOST_INLINE bool
is_jump(double difference)
{
	return (difference < INT8_MIN) | (difference > INT8_MAX);
}

/* In integers, since the compiler may not reorder a floating-point minimum. */
HOST_INLINE void
survey_body(const double *scaled, uint32_t count, int64_t *low, int64_t *high, uint32_t *jumps)
{
	int64_t least = (int64_t) scaled[0];
	int64_t most = least;
	int64_t total = 1; /* the first code is always a jump */

	for (size_t i = 1; i < count; i++)
	{
		int64_t whole = (int64_t) scaled[i];

		least = HOST_MIN(least, whole);
		most = HOST_MAX(most, whole);
		total += is_jump(scaled[i] - scaled[i - 1]);
	}
	*low = least;
	*high = most;
	*jumps = (uint32_t) total;
}

SIMD_VARIANTS(survey,
              (const double *scaled, uint32_t count, int64_t *low, int64_t *high, uint32_t *jumps),
              (scaled, count, low, high, jumps))

static void
try_decimal(block_draft *draft)
{
	int scale = decimal_scale(draft->values, draft->count, 0, draft->scaled);
	int64_t low, high, range;
	uint32_t jumps;
	int width;

	if (scale < 0)
		return;
	survey(draft->scaled, draft->count, &low, &high, &jumps);
	range = high - low;
	if (range > UINT32_MAX)
		return;
	width = range <= UINT8_MAX ? 1 : range <= UINT16_MAX ? 2 : 4;
	draft->header.scale = scale;
	draft->header.base = low + ((int64_t) 1 << (8 * width - 1));
	choose(draft, BLOCK_DECIMAL, width, (size_t) draft->count * width);

	if (draft->count >= DELTA_MIN_POINTS &&
	    draft->count + jumps * BLOCK_JUMP_BYTES < draft->bytes * 3 / 4)
	{
		draft->header.extras = jumps;
		choose(draft, BLOCK_DELTA, width, draft->count + jumps * BLOCK_JUMP_BYTES);
	}
}

static void
try_float4(block_draft *draft)
{
	for (uint32_t i = 0; i < draft->count; i++)
	{
		double value = draft->values[i];

		if (!isinf(value) && (fabs(value) > FLT_MAX || (float) value != value))
			return;
	}
	choose(draft, BLOCK_FLOAT4, 4, (size_t) draft->count * 4);
}

/* The number of entries below `code`. */
static uint32_t
dictionary_rank(const block_draft *draft, int64_t code)
{
	uint32_t rank = 0;

	for (uint32_t step = DICTIONARY_ENTRIES; step > 0; step /= 2)
		if (rank + step <= draft->entries && draft->dictionary[rank + step - 1] < code)
			rank += step;
	return rank;
}

static void
try_dictionary(block_draft *draft)
{
	uint16_t slots[DICTIONARY_SLOTS] = {0}; /* one more than a position that has the value */
	size_t worthwhile = draft->bytes * 3 / 4;

	draft->entries = 0;
	for (uint32_t i = 0; i < draft->count; i++)
	{
		int64_t code = code_of_value(draft->values[i]);
		uint32_t slot = ((uint64_t) code * 0x9E3779B97F4A7C15U >> 54);
		uint32_t rank;

		while (slots[slot] != 0 && draft->values[slots[slot] - 1] != draft->values[i])
			slot = (slot + 1) % DICTIONARY_SLOTS;
		if (slots[slot] != 0)
			continue;
		if (draft->entries == DICTIONARY_ENTRIES ||
		    draft->count + 8 * (draft->entries + 1) > worthwhile)
			return;
		slots[slot] = i + 1;
		rank = dictionary_rank(draft, code);
		memmove(draft->dictionary + rank + 1, draft->dictionary + rank,
		        (draft->entries++ - rank) * sizeof(int64_t));
		draft->dictionary[rank] = code;
	}
	draft->header = (block_header){.has_gaps = draft->header.has_gaps, .extras = draft->entries};
	choose(draft, BLOCK_DICTIONARY, 1, draft->count + 8 * draft->entries);
}

static void
choose_form(block_draft *draft)
{
	uint32_t same = 1;

	while (same < draft->count && draft->values[same] == draft->values[0])
		same++;
	if (same == draft->count)
	{
		draft->header.base = code_of_value(draft->values[0]);
		choose(draft, BLOCK_FLAT, 1, 0);
		return;
	}
	choose(draft, BLOCK_FLOAT8, 8, (size_t) draft->count * 8);
	try_decimal(draft);
	if (draft->header.form == BLOCK_FLOAT8)
		try_float4(draft);
	if (draft->bytes * 3 / 4 > draft->count)
		try_dictionary(draft);
}

static void
write_differences(const block_draft *draft, uint8_t *out)
{
	int8_t *differences = (int8_t *) out + draft->header.extras * BLOCK_JUMP_BYTES;
	double previous = (double) draft->header.base;

	for (uint32_t i = 0; i < draft->count; i++)
	{
		double difference = draft->scaled[i] - previous;

		previous = draft->scaled[i];
		if (i == 0 || is_jump(difference))
		{
			*(code_16 *) out = (int16_t) i;
			*(code_32 *) (out + 2) = (int32_t) (int64_t) difference;
			out += BLOCK_JUMP_BYTES;
			difference = 0;
		}
		differences[i] = (int8_t) difference;
	}
}

static int64_t
code_in_form(const block_draft *draft, uint32_t i)
{
	float single;
	int32_t bits;

	switch (draft->header.form)
	{
		case BLOCK_DECIMAL:
			return (int64_t) draft->scaled[i] - draft->header.base;
		case BLOCK_DICTIONARY:
			return (int64_t) dictionary_rank(draft, code_of_value(draft->values[i])) + INT8_MIN;
		case BLOCK_FLOAT4:
			single = (float) draft->values[i];
			memcpy(&bits, &single, sizeof(bits));
			return bits < 0 ? bits ^ INT32_MAX : bits;
		default:
			return code_of_value(draft->values[i]);
	}
}

size_t
block_write_values(const double *values, uint32_t count, uint8_t *out)
{
	block_draft draft;
	uint8_t *body = out + sizeof(block_header);
	uint8_t *codes;

	draft.header = (block_header){0};
	draft.count = count;
	fill_gaps(&draft, values, body);
	choose_form(&draft);
	memcpy(out, &draft.header, sizeof(block_header));
	if (draft.header.has_gaps)
		body += (count + 7) / 8;

	codes = body;
	if (draft.header.form == BLOCK_DICTIONARY)
	{
		memcpy(body, draft.dictionary, draft.entries * sizeof(int64_t));
		codes += draft.entries * sizeof(int64_t);
	}
	if (draft.header.form == BLOCK_DELTA)
		write_differences(&draft, body);
	else if (draft.header.form != BLOCK_FLAT)
		for (uint32_t i = 0; i < count; i++)
			code_set(codes, draft.header.width, i, code_in_form(&draft, i));
	return body + draft.bytes - out;
}
