/* Builds as much of the tree as the length needs. */
#include "postgres.h"

#include "core/match/shape.h"
#include "functions/support/call.h"
#include "functions/support/window_classes.h"

uint32
classes_length(int32 length)
{
	return call_at_least(length, 1, "length", "Lengths of 3 to 7 are usual.");
}

void
classes_begin(window_classes *classes, rank_text text, uint32 length)
{
	*classes = (window_classes){
		.text = text, .length = length, .fits = HOST_NEW_ZERO(uint8, text.length / 8 + 1)};
	for (uint32 at = text.length, room = 0; at-- > 0;)
	{
		room = text.ranks[at] == RANK_GAP ? 0 : room + 1;
		classes->fits[at / 8] |= (room >= length) << at % 8;
		classes->windows += room >= length;
	}
	if (length <= SHAPE_POINTS)
		tree_build_top(&classes->tree, &classes->text, length);
	else if (classes->windows > 0)
		tree_build(&classes->tree, &classes->text, 2);
}

uint32
classes_next(window_classes *classes, uint32 *start)
{
	const suffix_tree *tree = &classes->tree;

	while (classes->next < tree->count)
	{
		uint32 first = classes->next++;

		while (classes->next < tree->count && tree->common[classes->next] >= classes->length)
			classes->next++;
		*start = tree->starts[first];
		host_tick(first);
		if (classes->fits[*start / 8] >> *start % 8 & 1)
			return classes->next - first;
	}
	return 0;
}
