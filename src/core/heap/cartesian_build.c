/* Chooses how to build the Cartesian position heap of a text. */
#include "core/heap/cartesian.h"

void
heap_build_cartesian(position_heap *heap, const rank_text *text)
{
	uint32_t *distances = cartesian_distances(text);

	if (cartesian_sort(heap, distances, text->length))
		host_free(distances);
	else
		cartesian_link(heap, distances, text->length);
}
