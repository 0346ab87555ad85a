/* Growing a position heap, laying it out in preorder, and searching it. */
#include "core/heap/heap.h"

void
heap_begin(heap_builder *builder, uint32_t positions)
{
	builder->positions = positions;
	builder->slot_count = positions + positions / 2 + 2;
	host_expect(builder->slot_count * sizeof(heap_slot) + positions * (9 + sizeof(heap_node)));
	builder->slots = HOST_NEW_ZERO(heap_slot, builder->slot_count);
	builder->slot_of = memset(HOST_NEW(uint32_t, positions), 0xFF, positions * sizeof(uint32_t));
	builder->reach_of = HOST_NEW(uint32_t, positions);
	builder->ends = HOST_NEW_ZERO(bool, positions);
}

uint32_t
heap_step(heap_builder *builder, uint32_t position, uint32_t parent, uint32_t letter)
{
	uint32_t child;

	if (letter == HEAP_END)
	{
		builder->slot_of[position] = parent;
		builder->ends[position] = true;
		return HEAP_NONE;
	}
	child = heap_child(builder, parent, letter);
	if (builder->slots[child].letter != HEAP_END)
		return child;
	builder->slots[child] = (heap_slot){parent, letter, HEAP_ROOT, 0};
	builder->slot_of[position] = child;
	return HEAP_NONE;
}

/* A parent is older than its children, so one pass backwards counts the descendants. */
static void
count_descendants(const heap_builder *builder)
{
	for (uint32_t position = builder->positions; position-- > 0;)
	{
		heap_slot *slot;

		host_tick(position);
		if (builder->slot_of[position] == HEAP_NONE)
			continue;
		slot = &builder->slots[builder->slot_of[position]];
		if (builder->ends[position])
			slot->size++;
		else
			builder->slots[slot->parent].size += slot->size + 1;
	}
}

/* A placed slot's `link` is its number in preorder, and its `size` is where its next child goes. */
void
heap_finish(heap_builder *builder, position_heap *heap)
{
	heap_slot *slots = builder->slots;

	count_descendants(builder);
	heap->count = slots[HEAP_ROOT].size;

	/* Zeroing maps the pages in order. Writes at random would map them all between two ticks. */
	heap->nodes = HOST_NEW_ZERO(heap_node, heap->count);
	slots[HEAP_ROOT].size = 0;
	for (uint32_t position = 0; position < builder->positions; host_tick(position++))
		if (builder->slot_of[position] != HEAP_NONE && !builder->ends[position])
		{
			heap_slot *slot = &slots[builder->slot_of[position]];

			slot->link = slots[slot->parent].size;
			slots[slot->parent].size += slot->size + 1;
			heap->nodes[slot->link] =
				(heap_node){position, slot->link + slot->size + 1, 0, slot->letter};
			slot->size = slot->link + 1;
		}
	for (uint32_t position = 0; position < builder->positions; host_tick(position++))
		if (builder->ends[position])
		{
			uint32_t number = slots[builder->slot_of[position]].size++;

			heap->nodes[number] = (heap_node){position, number + 1, 0, HEAP_END};
		}
	for (uint32_t i = 0; i < heap->count; host_tick(i++))
		heap->nodes[i].reach = slots[builder->reach_of[heap->nodes[i].start]].link;
	host_free(builder->slots);
	host_free(builder->slot_of);
	host_free(builder->reach_of);
	host_free(builder->ends);
}

/*
 * If the pattern is a node, it occurs at that node's subtree, and at those above whose reach is in
 * the subtree. If not, it can occur only at the nodes on its path whose reach is where it got
 * stuck.
 */
void
heap_find(heap_node (*get)(void *source, uint32_t number), void *source, uint32_t nodes,
          const uint32_t *letters, uint32_t length, heap_hits *hits)
{
	heap_node *path = NULL;
	size_t depth = 0, capacity = 0;
	uint32_t last = 0, end = nodes;

	for (uint32_t at = 0, steps = 0; at < end && depth < length; host_tick(steps++))
	{
		heap_node node = get(source, at);

		if (node.letter == HEAP_END)
			break;
		if (node.letter != letters[depth])
		{
			at = node.end;
			continue;
		}
		HOST_GROW(path, depth, capacity);
		path[depth++] = node;
		last = at++;
		end = node.end;
	}

	*hits = (heap_hits){.starts = HOST_NEW(uint32_t, depth), .certain = depth == length};
	if (hits->certain && depth > 0)
	{
		hits->first = last;
		hits->end = end;
		depth--;
	}
	for (size_t i = 0; i < depth; i++)
		if (hits->certain ? path[i].reach >= last && path[i].reach < end : path[i].reach == last)
			hits->starts[hits->count++] = path[i].start;
	host_free(path);
}
