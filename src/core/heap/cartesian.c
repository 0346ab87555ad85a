/* Spells texts and patterns in Cartesian letters. */
#include "core/heap/cartesian.h"

uint32_t *
cartesian_distances(const rank_text *text)
{
	uint32_t *distances = HOST_NEW(uint32_t, (size_t) text->length + RANK_TEXT_PADDING);

	/* A gap is lower than any point, and no suffix reaches back to one. */
	for (uint32_t at = 0; at < text->length + RANK_TEXT_PADDING; host_tick(at++))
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

uint32_t *
heap_cartesian_letters(const match_pattern *pattern)
{
	uint32_t *letters = HOST_NEW(uint32_t, pattern->length);

	for (uint32_t k = 0; k < pattern->length; k++)
	{
		uint32_t below = pattern->steps[k].below;

		letters[k] = cartesian_letter(below == MATCH_NONE ? 0 : k - below, k);
	}
	return letters;
}
