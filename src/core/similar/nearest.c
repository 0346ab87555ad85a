/*
 * By definition the nearest window is taken first, and those that overlap it are skipped. That can
 * be decided in one pass. A window is sure to be taken once no nearer one can overlap it. Until
 * then, only those are kept that were the nearest so far: any other lies between two of them, and
 * overlaps whichever is taken there. The last of this chain is taken, then the last that clears it,
 * and so on back. The bound falls only as windows are taken, so nothing that it drops can matter.
 */
#include "core/similar/nearest.h"
#include "core/base/sort.h"

void
nearest_sift_down(uint64_t *keys, size_t count, size_t at)
{
	uint64_t key = keys[at];

	for (size_t child; (child = 2 * at + 1) < count; at = child)
	{
		child += child + 1 < count && keys[child + 1] > keys[child];
		if (keys[child] < key)
			break;
		keys[at] = keys[child];
	}
	keys[at] = key;
}

static void
take(nearest_list *list, uint64_t key)
{
	if (list->count < list->wanted)
	{
		HOST_GROW(list->keys, list->count, list->capacity);
		list->keys[list->count++] = key;
		if (list->count < list->wanted)
			return;
		for (size_t at = list->count / 2; at-- > 0; host_tick(at))
			nearest_sift_down(list->keys, list->count, at);
	}
	else if (key < list->keys[0])
	{
		list->keys[0] = key;
		nearest_sift_down(list->keys, list->count, 0);
	}

	/* A later window loses a tie. */
	list->bound = (int64_t) NEAREST_DIFFERENCE(list->keys[0]) - 1;
}

void
nearest_reach(nearest_list *list, uint64_t place)
{
	if (list->chain_count == 0 ||
	    place < NEAREST_PLACE(list->chain[list->chain_count - 1]) + list->apart)
		return;
	for (; list->chain_count > 0; host_tick(list->chain_count))
	{
		uint64_t key = list->chain[--list->chain_count];

		if (NEAREST_PLACE(key) + list->apart <= place)
		{
			take(list, key);
			place = NEAREST_PLACE(key);
		}
	}
}

void
nearest_offer(nearest_list *list, uint64_t place, uint32_t difference)
{
	nearest_reach(list, place);
	if (difference > nearest_bound(list, place))
		return;
	HOST_GROW(list->chain, list->chain_count, list->chain_capacity);
	list->chain[list->chain_count++] = (uint64_t) difference << NEAREST_PLACE_BITS | place;
	if (list->noted != NULL)
		list->noted(list->arg, place);
}

void
nearest_finish(nearest_list *list)
{
	uint32_t *tags;

	nearest_reach(list, UINT64_MAX);
	tags = HOST_NEW_ZERO(uint32_t, list->count);
	sort_tagged(list->keys, tags, list->count);
	host_free(tags);
}
