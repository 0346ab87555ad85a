/*
 * Builds the Cartesian position heap by suffix links, with the positions in rising order.
 *
 * The paper inserts from the right, with reversed suffix links. From the left, ordinary links
 * serve: a node has one, and both passes descend two levels a position on average.
 */
#include "core/heap/cartesian.h"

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
cartesian_link(position_heap *heap, uint32_t *distances, uint32_t length)
{
	heap_builder builder;

	heap_begin(&builder, length);
	insert_suffixes(&builder, distances);
	find_reaches(&builder, distances);
	host_free(distances);
	heap_finish(&builder, heap);
}
