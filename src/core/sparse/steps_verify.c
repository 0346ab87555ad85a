/*
 * Verifies b claims that parts of a string are equal, without reading b times the string.
 *
 * Claims with one shift are joined first. Long ones are then cut into pieces of each power-of-two
 * size, whose middle halves cover all but the claim's ends. Of the pieces of one size that start
 * near each other on both sides, one is read. The rest differ from it by a small shift, so they
 * hold just when the greatest common divisor of those shifts is a period there (Fine and Wilf),
 * which is one more read. A size thus costs at most min(b * size, n^2 / size), which is below
 * n * sqrt(b).
 */
#include "core/base/bits.h"
#include "core/base/sort.h"
#include "core/sparse/steps.h"

/* A piece's start is known to within this fraction of its size. */
#define CELLS_A_PIECE 16

static bool
holds(const step_string *steps, uint32_t start, uint32_t shift, uint32_t length)
{
	host_check_interrupts();
	return steps_common(steps, start, start + shift, length) == length;
}

static step_claim *
join_claims(const step_claim *claims, uint32_t *count)
{
	uint64_t *keys = HOST_NEW(uint64_t, *count);
	uint32_t *lengths = HOST_NEW(uint32_t, *count);
	step_claim *joined = HOST_NEW(step_claim, *count), *last = NULL;

	for (uint32_t i = 0; i < *count; host_tick(i++))
	{
		keys[i] = (uint64_t) claims[i].shift << 32 | claims[i].start;
		lengths[i] = claims[i].length;
	}
	sort_tagged(keys, lengths, *count);
	for (uint32_t i = 0; i < *count; host_tick(i++))
	{
		step_claim claim = {(uint32_t) keys[i], keys[i] >> 32, lengths[i]};

		if (last != NULL && last->shift == claim.shift && claim.start <= last->start + last->length)
			last->length = HOST_MAX(last->length, claim.start + claim.length - last->start);
		else
			*(last = last != NULL ? last + 1 : joined) = claim;
	}
	*count = last != NULL ? last + 1 - joined : 0;
	host_free(keys);
	host_free(lengths);
	return joined;
}

/* The middle halves of pieces that share both cells. */
static bool
neighbours_hold(const step_string *steps, const step_claim *pieces, const uint32_t *numbers,
                uint32_t count)
{
	const step_claim *first = &pieces[numbers[0]];
	uint32_t cell = first->length / CELLS_A_PIECE, period = 0;

	for (uint32_t i = 1; i < count; host_tick(i++))
	{
		uint32_t shift = pieces[numbers[i]].shift;

		period = bits_common_divisor(HOST_MAX(shift, first->shift) - HOST_MIN(shift, first->shift),
		                             period);
	}

	/* Every piece covers all but a cell at each end of the first, and a shift adds under two. */
	return holds(steps, first->start, first->shift, first->length) &&
	       (period == 0 ||
	        holds(steps, first->start + cell, period, first->length - 2 * cell - period));
}

static bool
pieces_hold(const step_string *steps, const step_claim *claims, uint32_t count, uint32_t size)
{
	step_claim *pieces = HOST_NEW(step_claim, 3 * (size_t) count);
	uint64_t *keys = HOST_NEW(uint64_t, 3 * (size_t) count);
	uint32_t *numbers = HOST_NEW(uint32_t, 3 * (size_t) count);
	uint32_t cell = size / CELLS_A_PIECE, total = 0;
	bool all_hold = true;

	for (uint32_t i = 0; i < count; host_tick(i++))
	{
		/* A piece at each end, and at a claim's greatest size one in the middle too. */
		for (uint32_t half = 0; claims[i].length >= size && half <= 2;
		     half += claims[i].length / 2 < size ? 1 : 2)
		{
			uint32_t start = claims[i].start + (claims[i].length - size) * half / 2;

			pieces[total] = (step_claim){start, claims[i].shift, size};
			keys[total] = (uint64_t) (start / cell) << 32 | (start + claims[i].shift) / cell;
			numbers[total] = total;
			total++;
		}
	}
	sort_tagged(keys, numbers, total);
	for (uint32_t from = 0, to = 1; from < total && all_hold; from = to++)
	{
		while (to < total && keys[to] == keys[from])
			to++;
		all_hold = neighbours_hold(steps, pieces, numbers + from, to - from);
	}
	host_free(pieces);
	host_free(keys);
	host_free(numbers);
	return all_hold;
}

bool
steps_verify(const step_string *steps, const step_claim *claims, uint32_t count)
{
	step_claim *joined = join_claims(claims, &count);
	uint32_t smallest = 1U << bits_needed(HOST_MAX(steps->length / (count + 1) * 16, 255));
	uint32_t long_claims = 0;
	bool all_hold = true;

	for (uint32_t i = 0; i < count && all_hold; i++)
	{
		step_claim claim = joined[i];
		uint32_t end = smallest / 4;

		if (claim.length < smallest)
			all_hold = holds(steps, claim.start, claim.shift, claim.length);
		else
		{
			all_hold = holds(steps, claim.start, claim.shift, end) &&
			           holds(steps, claim.start + claim.length - end, claim.shift, end);
			joined[long_claims++] = claim;
		}
	}
	for (uint32_t size = smallest; size <= steps->length && all_hold; size *= 2)
		all_hold = pieces_hold(steps, joined, long_claims, size);
	host_free(joined);
	return all_hold;
}
