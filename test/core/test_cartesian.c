/* Either way of building gives a position heap of the text, with the maximal reaches. */
#include <math.h>

#include "core/heap/cartesian.h"
#include "harness.h"

static uint32_t
letter_of(const double *values, uint32_t length, uint32_t start, uint32_t depth)
{
	if (start + depth >= length || isnan(values[start + depth]))
		return HEAP_END;
	for (uint32_t back = 1; back <= depth; back++)
		if (values[start + depth - back] <= values[start + depth])
			return HEAP_END + 1 + back;
	return HEAP_END + 1;
}

/* Among the siblings from `first`, the only one with that letter, or HEAP_NONE. */
static uint32_t
child_with(const position_heap *heap, uint32_t first, uint32_t end, uint32_t letter)
{
	uint32_t found = HEAP_NONE;
	bool past_an_end = false;

	for (uint32_t at = first; at < end; at = heap->nodes[at].end)
	{
		CHECK(heap->nodes[at].end > at && heap->nodes[at].end <= end);
		CHECK(!past_an_end || heap->nodes[at].letter == HEAP_END);
		past_an_end = heap->nodes[at].letter == HEAP_END;
		if (!past_an_end && heap->nodes[at].letter == letter)
		{
			CHECK(found == HEAP_NONE);
			found = at;
		}
	}
	return found;
}

static void
check_node(const position_heap *heap, const double *values, uint32_t length, uint32_t number)
{
	heap_node node = heap->nodes[number];
	uint32_t deepest = HEAP_NONE, end = heap->count, letter;
	bool met = false;

	for (uint32_t depth = 0;; depth++)
	{
		uint32_t child;

		letter = letter_of(values, length, node.start, depth);
		child = child_with(heap, deepest + 1, end, letter);
		if (child == HEAP_NONE)
			break;
		met |= child == number;
		deepest = child;
		end = heap->nodes[child].end;
	}
	CHECK(node.reach == deepest);
	if (node.letter != HEAP_END)
	{
		CHECK(met);
		return;
	}
	CHECK(letter == HEAP_END && node.end == number + 1 && number < end);
	while (++deepest < number)
		deepest = heap->nodes[deepest].end - 1;
	CHECK(deepest == number);
}

static void
check_heap(const position_heap *heap, const double *values, uint32_t length)
{
	bool *seen = HOST_NEW_ZERO(bool, length);

	for (uint32_t i = 0; i < heap->count; i++)
	{
		CHECK(!seen[heap->nodes[i].start]);
		seen[heap->nodes[i].start] = true;
		check_node(heap, values, length, i);
	}
	for (uint32_t i = 0; i < length; i++)
		CHECK(seen[i] == !isnan(values[i]));
}

/* Up to 60 points, no string is long enough to use up the sort's budget. */
static void
both_ways(void)
{
	uint32_t length = test_random(test_random(2) ? 60 : 400);
	double *values = test_values(length);
	uint32_t *distances;
	position_heap heap;
	rank_text text;

	test_text(&text, values, length);
	distances = cartesian_distances(&text);
	if (cartesian_sort(&heap, distances, length))
		check_heap(&heap, values, length);
	else
		CHECK(length > 60);
	cartesian_link(&heap, distances, length);
	check_heap(&heap, values, length);
}

/* Copies of a stretch between gaps make deep heaps with many ends. */
static void
repeated_rows(void)
{
	uint32_t period = 2 + test_random(70), length = period * (1 + test_random(60));
	double *values = host_resize(test_values(period), length * sizeof(double));
	position_heap heap;
	rank_text text;

	values[0] = NAN;
	for (uint32_t i = period; i < length; i++)
		values[i] = values[i - period];
	values[test_random(length)] = 0;
	test_text(&text, values, length);
	heap_build_cartesian(&heap, &text);
	check_heap(&heap, values, length);
}

static void
sorting_gives_up(void)
{
	uint32_t length = 20000, period = 1 + test_random(20);
	double *values = HOST_NEW(double, length);
	position_heap heap;
	rank_text text;

	for (uint32_t i = 0; i < length; i++)
		values[i] = i % period;
	test_text(&text, values, length);
	CHECK(!cartesian_sort(&heap, cartesian_distances(&text), length));
}

int
main(void)
{
	test_run("the heap by sorting and by links", 900, both_ways);
	test_run("the heap of repeated rows", 90, repeated_rows);
	test_run("sorting gives up on long repeats", 12, sorting_gives_up);
	return test_finish();
}
