/*
 * Each node spells its path toward the root, and a position heap holds those strings, so a pattern
 * is looked up backwards. The heap is cut off at the longest pattern that it serves, which keeps
 * its building linear on flat data. A longer pattern runs Knuth-Morris-Pratt down every path.
 */
#include "core/heap/forest.h"
#include "core/base/sort.h"

#define HEAP_MAX_HEIGHT SCAN_MAX_POINTS

/* A node with a child that was never visited leads to a cycle; enough steps end up on it. */
static uint32_t
least_on_cycle(const uint32_t *parents, const uint32_t *unvisited, uint32_t count)
{
	uint32_t at = 0, least = FOREST_NONE;

	while (unvisited[at] == FOREST_NONE)
		at++;
	for (uint32_t step = 0; step < count; host_tick(step++))
		at = parents[at];
	for (uint32_t step = 0; step < count; host_tick(step++), at = parents[at])
		least = HOST_MIN(least, at);
	return least;
}

uint32_t
forest_prepare(forest *trees, const uint32_t *parents, const uint32_t *ranks, uint32_t count)
{
	/* Entry `count` stands for a parent of all the roots. A node's entry is cleared on leaving. */
	uint32_t *unvisited =
		memset(HOST_NEW(uint32_t, count + 1), 0xFF, (count + 1) * sizeof(uint32_t));
	uint32_t *siblings = HOST_NEW(uint32_t, count);
	uint32_t at = count, depth = 0, visited = 0;

	*trees = (forest){count, parents, ranks, HOST_NEW(uint32_t, count), HOST_NEW(uint32_t, count)};
	for (uint32_t node = count; node-- > 0; host_tick(node))
	{
		siblings[node] = unvisited[HOST_MIN(parents[node], count)];
		unvisited[HOST_MIN(parents[node], count)] = node;
	}
	for (uint64_t step = 0; at != count || unvisited[at] != FOREST_NONE; host_tick(step++))
	{
		uint32_t child = unvisited[at];

		if (child == FOREST_NONE)
		{
			at = HOST_MIN(parents[at], count);
			depth--;
			continue;
		}
		unvisited[at] = siblings[child];
		trees->preorder[visited] = at = child;
		trees->depths[visited++] = depth++;
	}
	at = visited < count ? least_on_cycle(parents, unvisited, count) : FOREST_NONE;
	host_free(unvisited);
	host_free(siblings);
	return at;
}

/*
 * The letter of the point `back` steps before *last, given those after it. Read backwards, the
 * leftmost of equal minima comes last, so only a strictly smaller point is a Cartesian parent.
 */
static uint32_t
letter_before(const uint32_t *last, uint32_t back, match_relation relation)
{
	const uint32_t *point = last - back;
	uint32_t smaller = 0, equal = 0;

	if (*point == RANK_GAP)
		return HEAP_END;
	for (uint32_t k = 1; k <= back; k++)
	{
		if (relation == MATCH_CARTESIAN && point[k] < *point)
			return HEAP_END + 1 + k;
		smaller += point[k] < *point;
		equal |= point[k] == *point;
	}
	return HEAP_END + 1 + (relation == MATCH_CARTESIAN ? 0 : 2 * smaller + equal);
}

/* A node's string: its own rank, and before it in memory those above it. */
typedef struct upward_path
{
	const uint32_t *last;
	uint32_t height;
	match_relation relation;
} upward_path;

static uint32_t
path_letter(const upward_path *path, uint32_t back)
{
	return back < path->height ? letter_before(path->last, back, path->relation) : HEAP_END;
}

static void
insert_path(heap_builder *builder, uint32_t position, const upward_path *path)
{
	for (uint32_t at = HEAP_ROOT, back = 0; at != HEAP_NONE; back++)
		at = heap_step(builder, position, at, path_letter(path, back));
}

static void
find_reach(heap_builder *builder, uint32_t position, const upward_path *path)
{
	uint32_t at = HEAP_ROOT;

	for (uint32_t back = 0, letter; (letter = path_letter(path, back)) != HEAP_END; back++)
	{
		uint32_t child = heap_child(builder, at, letter);

		if (builder->slots[child].letter == HEAP_END)
			break;
		at = child;
	}
	builder->reach_of[position] = at;
}

/* Positions are numbers in preorder. `ranks` is room for one path, with a gap before its start. */
static void
build_heap(position_heap *heap, const forest *trees, uint32_t *ranks, uint32_t height,
           match_relation relation)
{
	heap_builder builder;

	heap_begin(&builder, trees->count);
	for (int pass = 0; pass < 2; pass++)
		for (uint32_t i = 0; i < trees->count; host_tick(i++))
		{
			upward_path path = {ranks + trees->depths[i], height, relation};

			ranks[trees->depths[i]] = trees->ranks[trees->preorder[i]];
			if (*path.last != RANK_GAP)
				(pass == 0 ? insert_path : find_reach)(&builder, i, &path);
		}
	heap_finish(&builder, heap);
}

static heap_node
node_in_memory(void *source, uint32_t number)
{
	return ((const position_heap *) source)->nodes[number];
}

static bool
path_matches(const forest *trees, uint32_t node, const match_pattern *pattern)
{
	uint32_t window[HEAP_MAX_HEIGHT];

	for (uint32_t k = pattern->length; k-- > 0; node = trees->parents[node])
	{
		if (node == FOREST_NONE || trees->ranks[node] == RANK_GAP)
			return false;
		window[k] = trees->ranks[node];
	}
	return match_prefix(pattern, window, 4, 0, 1, pattern->length) == pattern->length;
}

static uint32_t
match_in_heap(const forest *trees, position_heap *heap, const set_input *input,
              const match_pattern *pattern, uint32_t *ends)
{
	uint32_t letters[HEAP_MAX_HEIGHT], count = 0;
	heap_hits hits;

	for (uint32_t back = 0; back < input->length; back++)
		letters[back] = letter_before(input->ranks + input->length - 1, back, pattern->relation);
	heap_find(node_in_memory, heap, heap->count, letters, input->length, &hits);
	for (uint32_t i = hits.first; i < hits.end; host_tick(i++))
		ends[count++] = trees->preorder[heap->nodes[i].start];
	for (size_t i = 0; i < hits.count; i++)
		if (hits.certain || path_matches(trees, trees->preorder[hits.starts[i]], pattern))
			ends[count++] = trees->preorder[hits.starts[i]];
	host_free(hits.starts);
	return count;
}

static bool
is_same_test(const match_step *steps, uint32_t a, uint32_t b)
{
	return steps[a].test == steps[b].test &&
	       (steps[a].below == MATCH_NONE ? 0 : a - steps[a].below) ==
	           (steps[b].below == MATCH_NONE ? 0 : b - steps[b].below) &&
	       (steps[a].above == MATCH_NONE ? 0 : a - steps[a].above) ==
	           (steps[b].above == MATCH_NONE ? 0 : b - steps[b].above);
}

/*
 * Every branch may repeat a long fall back, so borders that would fail the same test are skipped.
 */
static uint32_t
match_down_paths(const forest *trees, uint32_t *path, const match_pattern *pattern, uint32_t *ends)
{
	uint32_t *retry = HOST_NEW_ZERO(uint32_t, pattern->length);
	uint32_t *matched_above = HOST_NEW_ZERO(uint32_t, trees->count + 1);
	uint32_t count = 0;
	uint64_t steps = 0;

	for (uint32_t k = 1; k < pattern->length; host_tick(k++))
	{
		uint32_t border = pattern->borders[k];

		retry[k] = is_same_test(pattern->steps, k, border) ? retry[border] : border;
	}
	for (uint32_t i = 0; i < trees->count; host_tick(steps++), i++)
	{
		uint32_t depth = trees->depths[i], k = matched_above[depth];

		path[depth] = trees->ranks[trees->preorder[i]];
		for (; match_step_compare(&pattern->steps[k], path, 4, depth - k, k) != 0; k = retry[k])
			host_tick(steps++);
		k = path[depth] == RANK_GAP ? 0 : k + 1;
		if (k == pattern->length)
		{
			ends[count++] = trees->preorder[i];
			k = pattern->borders[k];
		}
		matched_above[depth + 1] = k;
	}
	host_free(retry);
	host_free(matched_above);
	return count;
}

void
forest_match(const forest *trees, const set_input *inputs, uint32_t count, match_relation relation,
             void (*found)(void *arg, uint32_t input, uint32_t node), void *arg)
{
	uint32_t *path = HOST_NEW_ZERO(uint32_t, trees->count + 1) + 1;
	uint32_t *ends = HOST_NEW(uint32_t, trees->count);
	uint64_t *scratch = HOST_NEW(uint64_t, trees->count);
	position_heap heap = {0};
	uint32_t height = 0;

	for (uint32_t i = 0; i < count; i++)
		if (inputs[i].length <= HEAP_MAX_HEIGHT)
			height = HOST_MAX(height, inputs[i].length);
	if (height > 0)
		build_heap(&heap, trees, path, height, relation);
	for (uint32_t i = 0; i < count; i++)
	{
		match_pattern pattern;
		uint32_t matches;

		if (inputs[i].length == 0)
			continue;
		match_prepare(&pattern, inputs[i].ranks, inputs[i].length, relation);
		matches = pattern.length <= HEAP_MAX_HEIGHT
		              ? match_in_heap(trees, &heap, &inputs[i], &pattern, ends)
		              : match_down_paths(trees, path, &pattern, ends);
		match_release(&pattern);
		sort_by_tag(scratch, ends, matches);
		for (uint32_t k = 0; k < matches; k++)
			found(arg, i, ends[k]);
		host_check_interrupts();
	}
}
