/*
 * Under 'order', reads a short window at each position and sorts those. Only the ones still tied
 * are read again, further; when that would read much of the series, it takes the whole.
 */
#include "core/base/sort.h"
#include "core/sparse/suffixes.h"

#define FIRST_WINDOW 32
#define WINDOW_GROWTH 4

static void
order_ended_by_position(suffix_tree *tree, const rank_text *text)
{
	for (uint32_t from = 0, to = 1; from < tree->count; from = to++)
	{
		while (to < tree->count && text->ranks[tree->starts[to] + tree->common[to]] == RANK_GAP &&
		       text->ranks[tree->starts[from] + tree->common[to]] == RANK_GAP)
			host_tick(to++);
		if (to - from > 1)
		{
			uint64_t *scratch = HOST_NEW(uint64_t, to - from);

			sort_by_tag(scratch, tree->starts + from, to - from);
			host_free(scratch);
		}
		host_tick(from);
	}
}

/* Takes over `starts`; NULL means all. */
static void
sort_in_text(suffix_tree *tree, rank_text *text, uint32_t *starts, uint32_t count)
{
	uint32_t kept = 0;

	for (uint32_t i = 0; starts != NULL && i < count; i++)
		if (text->ranks[starts[i]] != RANK_GAP)
			starts[kept++] = starts[i];
	if (starts == NULL)
		tree_build(tree, text, 2);
	else
		tree_build_sparse(tree, text, starts, kept);
	order_ended_by_position(tree, text);
	host_free(text->ranks);
}

/*
 * Sorts by the first `window` points, and returns how far that could see. Takes over `positions`.
 */
static uint32_t
sort_by_windows(suffix_tree *tree, store_reader *series, uint32_t *positions, uint32_t count,
                uint32_t window)
{
	uint32_t *starts;
	double *values;
	rank_text text;

	if (positions == NULL || (uint64_t) count * (window + 1) > series->length / 2)
	{
		host_expect(series->length * (sizeof(uint32_t) + TREE_BYTES));
		rank_text_create(&text, series->length);
		rank_text_of_series(series, text.ranks);
		sort_in_text(tree, &text, positions, count);
		return UINT32_MAX;
	}
	rank_text_create(&text, count * (window + 1));
	memset(text.ranks, RANK_GAP, text.length * sizeof(uint32_t));
	starts = HOST_NEW(uint32_t, count);
	values = HOST_NEW(double, count > 0 ? window : 0);
	for (uint32_t i = 0; i < count; i++)
	{
		uint32_t points = HOST_MIN(window, series->length - positions[i]);

		starts[i] = i * (window + 1);
		store_read_values(series, positions[i], points, values);
		sort_rank_values(values, points, text.ranks + starts[i]);
		host_check_interrupts();
	}
	host_free(values);
	sort_in_text(tree, &text, starts, count);
	for (uint32_t i = 0; i < tree->count; i++)
		tree->starts[i] = positions[tree->starts[i] / (window + 1)];
	host_free(positions);
	return window;
}

static bool
is_tied(const suffix_tree *tree, uint32_t i, uint32_t seen)
{
	return tree->common[i] == seen || (i + 1 < tree->count && tree->common[i + 1] == seen);
}

void
suffixes_by_order(suffix_tree *sorted, store_reader *series, uint32_t *positions, uint32_t count)
{
	uint32_t seen = sort_by_windows(sorted, series, positions, count, FIRST_WINDOW);

	while (seen != UINT32_MAX)
	{
		uint32_t *tied = HOST_NEW(uint32_t, sorted->count);
		uint64_t *scratch = HOST_NEW(uint64_t, sorted->count);
		uint32_t tied_count = 0, further;
		suffix_tree again;

		for (uint32_t i = 0; i < sorted->count; i++)
			if (is_tied(sorted, i, seen))
				tied[tied_count++] = sorted->starts[i];
		sort_by_tag(scratch, tied, tied_count);
		host_free(scratch);
		if (tied_count == 0)
		{
			host_free(tied);
			return;
		}

		/* The longer windows keep the groups in their order, so they go back to the same places. */
		further = sort_by_windows(&again, series, tied, tied_count, seen * WINDOW_GROWTH);
		for (uint32_t i = 0, k = 0; i < sorted->count; i++)
			if (is_tied(sorted, i, seen))
			{
				sorted->starts[i] = again.starts[k];
				if (sorted->common[i] == seen)
					sorted->common[i] = again.common[k];
				k++;
			}
		tree_release(&again);
		seen = further;
	}
}
