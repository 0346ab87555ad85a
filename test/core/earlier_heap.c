/* By suffix links, with the positions in rising order. */
#include "earlier_heap.h"

#define CARTESIAN_GAP UINT32_MAX

/*
 * To the nearest earlier point that is no greater: 0 if there is none, and CARTESIAN_GAP at gaps.
 */
static uint32_t *
distances_of(const rank_text *text)
{
	uint32_t *distances = HOST_NEW(uint32_t, (size_t) text->length + RANK_TEXT_PADDING);

	for (uint32_t at = 0; at < text->length + RANK_TEXT_PADDING; at++)
	{
		uint32_t back = at > 0;

		if (text->ranks[at] == RANK_GAP)
			back = CARTESIAN_GAP;
		else
			while (back != 0 && text->ranks[at - back] > text->ranks[at])
				back = distances[at - back] != 0 ? back + distances[at - back] : 0;
		distances[at] = back;
	}
	return distances;
}

static uint32_t
cartesian_letter_at(const uint32_t *distances, uint32_t start, uint32_t depth)
{
	uint32_t distance = distances[start + depth];

	return distance == CARTESIAN_GAP ? HEAP_END : HEAP_END + 1 + (distance <= depth ? distance : 0);
}

static void
insert_suffixes(heap_builder *builder, const uint32_t *distances)
{
	uint32_t at = HEAP_ROOT, depth = 0;
	uint32_t unlinked = HEAP_NONE; /* the newest node, whose link is the next step's child */

	for (uint32_t start = 0; start < builder->positions; host_tick(start++))
	{
		uint32_t child;

		if (distances[start] == CARTESIAN_GAP)
			continue;
		do
		{
			child = heap_step(builder, start, at, cartesian_letter_at(distances, start, depth));
			if (unlinked != HEAP_NONE)
				builder->slots[unlinked].link =
					child != HEAP_NONE ? child : builder->slot_of[start];
			unlinked = HEAP_NONE;
			if (child != HEAP_NONE)
			{
				at = child;
				depth++;
			}
		} while (child != HEAP_NONE);
		if (depth > 0 && !builder->ends[start])
			unlinked = builder->slot_of[start];
		at = builder->slots[at].link;
		depth -= depth > 0;
	}
}

static void
find_reaches(heap_builder *builder, const uint32_t *distances)
{
	uint32_t at = HEAP_ROOT, depth = 0;

	for (uint32_t start = 0; start < builder->positions; host_tick(start++))
	{
		for (;; depth++)
		{
			uint32_t letter = cartesian_letter_at(distances, start, depth);
			uint32_t child = letter != HEAP_END ? heap_child(builder, at, letter) : HEAP_ROOT;

			if (builder->slots[child].letter == HEAP_END)
				break;
			at = child;
		}
		builder->reach_of[start] = at;
		at = builder->slots[at].link;
		depth -= depth > 0;
	}
}

void
earlier_heap_build(position_heap *heap, const rank_text *text)
{
	uint32_t *distances = distances_of(text);
	heap_builder builder;

	heap_begin(&builder, text->length);
	insert_suffixes(&builder, distances);
	find_reaches(&builder, distances);
	host_free(distances);
	heap_finish(&builder, heap);
}
