/*
 * Algorithm I: look at the block that ends the window, and skip as far as no pattern has it.
 *
 * A block's number is a few "falls below" comparisons, which are cheaper than the paper's prefix
 * ranks. Equal points compare the same way in alike windows, so ties need no care here.
 */
#include "core/base/bits.h"
#include "core/match/set_private.h"

#define MAX_WINDOW UINT8_MAX
#define ORDER_BLOCK_POINTS 8
#define STEP_BLOCK_POINTS 16
#define MAX_BLOCK_BITS 18

/* Only 'order' fixes how points compare that are not neighbours. */
HOST_INLINE uint32_t
falls(const void *codes, int width, size_t start, int points, int reach)
{
	uint32_t bits = 0;

#pragma GCC unroll 16
	for (int j = 1; j < points; j++)
		for (int back = 1; back <= reach && back <= j; back++)
			bits = 2 * bits +
			       (code_at(codes, width, start + j) < code_at(codes, width, start + j - back));
	return bits;
}

HOST_INLINE uint32_t
block_number(const set_group *group, bool order, const void *codes, int width, size_t start)
{
	uint32_t bits = order && group->block_points == ORDER_BLOCK_POINTS
	                    ? falls(codes, width, start, ORDER_BLOCK_POINTS, 4)
	                    : falls(codes, width, start, (int) group->block_points, order ? 4 : 1);

	return bits * 0x9E3779B1U >> (32 - group->block_bits);
}

double
set_prepare_shifts(pattern_set *set, set_group *group, const set_input *inputs)
{
	bool order = set->relation == MATCH_ORDER;
	uint32_t longest_shift, distinct = 0;
	double blocks_there_are = 1, mean_shift = 0;
	size_t size;

	group->window = HOST_MIN(group->shortest, MAX_WINDOW);
	group->block_points =
		HOST_MIN(group->window / 2 + 1, order ? ORDER_BLOCK_POINTS : STEP_BLOCK_POINTS);
	longest_shift = group->window - group->block_points + 1;
	group->block_bits =
		HOST_MIN(bits_needed((uint64_t) group->size * longest_shift) + 3, MAX_BLOCK_BITS);
	size = (size_t) 1 << group->block_bits;
	group->shifts = memset(host_alloc(size), (int) longest_shift, size);
	group->with_block = memset(HOST_NEW(uint32_t, size), 0xFF, size * sizeof(uint32_t));
	for (uint32_t m = group->first; m != SET_NONE; m = set->members[m].next_in_group)
	{
		set_member *member = &set->members[m];

		for (uint32_t start = 0; start < longest_shift; start++)
		{
			uint8_t *shift;

			member->block = block_number(group, order, inputs[member->first_input].ranks, 4, start);
			shift = &group->shifts[member->block];
			distinct += *shift == longest_shift;
			*shift = HOST_MIN(*shift, longest_shift - 1 - start);
		}
		member->next_with_block = group->with_block[member->block];
		group->with_block[member->block] = m;
		host_check_interrupts();
	}

	/* Some blocks are much likelier than others, so each point counts for less than its bits. */
	for (uint32_t j = 1; j < group->block_points; j++)
		blocks_there_are *= order ? 3.2 : 1.6;
	for (double reached = 1, k = 0; k < longest_shift && distinct > 0; k++)
	{
		mean_shift += reached;
		reached /= 1 + group->size / blocks_there_are;
	}
	return mean_shift;
}

HOST_INLINE uint32_t
shift_along(set_search *search, const set_group *group, int width, int64_t budget)
{
	const code_run *run = &search->walk.run;
	set_member *members = search->set->members;
	bool order = search->set->relation == MATCH_ORDER;
	uint32_t start = 0;

	while (start < search->walk.owned && start + group->window <= run->count)
	{
		uint32_t block = block_number(group, order, run->codes, width,
		                              start + group->window - group->block_points);

		if (--budget < 0)
			return start;
		if (group->shifts[block] > 0)
		{
			start += group->shifts[block];
			continue;
		}
		for (uint32_t m = group->with_block[block]; m != SET_NONE; m = members[m].next_with_block)
		{
			set_check(search, &members[m], start, false);
			budget--;
		}
		start++;
	}
	return search->walk.owned;
}

uint32_t
set_search_shifts(set_search *search, const set_group *group, int64_t budget)
{
	switch (search->walk.run.width)
	{
		case 1:
			return shift_along(search, group, 1, budget);
		case 2:
			return shift_along(search, group, 2, budget);
		case 4:
			return shift_along(search, group, 4, budget);
		default:
			return shift_along(search, group, 8, budget);
	}
}
