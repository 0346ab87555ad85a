/*
 * Builds the Cartesian position heap of a text. A point's letter tells how far back the nearest
 * point is that is no greater, if that lies within the suffix.
 *
 * The paper inserts from the right, with reversed suffix links. From the left, ordinary links
 * serve: a node has one, and both passes descend two levels a position on average.
 */
#include "core/heap.h"

/* `distance` is 0 where there is no such point. */
HOST_INLINE uint32_t
letter_for(uint32_t distance, uint32_t depth)
{
	return HEAP_END + 1 + (distance <= depth ? distance : 0);
}

static uint32_t *
parent_distances(const rank_text *text)
{
	uint32_t *distances = HOST_NEW(uint32_t, text->length);

	/* A gap is lower than any point, and no suffix reaches back to one. */
	for (uint32_t at = 0; at < text->length; host_tick(at++))
	{
		uint32_t back = at > 0;

		while (back != 0 && text->ranks[at - back] > text->ranks[at])
			back = distances[at - back] != 0 ? back + distances[at - back] : 0;
		distances[at] = back;
	}
	return distances;
}

HOST_INLINE uint32_t
letter_at(const rank_text *text, const uint32_t *distances, uint32_t start, uint32_t depth)
{
	return text->ranks[start + depth] == TEXT_GAP ? HEAP_END
	                                              : letter_for(distances[start + depth], depth);
}

static void
insert_suffixes(heap_builder *builder, const rank_text *text, const uint32_t *distances)
{
	uint32_t at = HEAP_ROOT, depth = 0;
	uint32_t unlinked = HEAP_NONE; /* the newest node, whose link is the next step's child */

	for (uint32_t start = 0; start < text->length; host_tick(start++))
	{
		uint32_t child;

		if (text->ranks[start] == TEXT_GAP)
			continue;
		do
		{
			child = heap_step(builder, start, at, letter_at(text, distances, start, depth));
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
find_reaches(heap_builder *builder, const rank_text *text, const uint32_t *distances)
{
	uint32_t at = HEAP_ROOT, depth = 0;

	for (uint32_t start = 0; start < text->length; host_tick(start++))
	{
		for (;; depth++)
		{
			uint32_t letter = letter_at(text, distances, start, depth);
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
heap_build_cartesian(position_heap *heap, const rank_text *text)
{
	uint32_t *distances = parent_distances(text);
	heap_builder builder;

	heap_begin(&builder, text->length);
	insert_suffixes(&builder, text, distances);
	find_reaches(&builder, text, distances);
	host_free(distances);
	heap_finish(&builder, heap);
}

uint32_t *
heap_cartesian_letters(const match_pattern *pattern)
{
	uint32_t *letters = HOST_NEW(uint32_t, pattern->length);

	for (uint32_t k = 0; k < pattern->length; k++)
	{
		uint32_t below = pattern->steps[k].below;

		letters[k] = letter_for(below == MATCH_NONE ? 0 : k - below, k);
	}
	return letters;
}
