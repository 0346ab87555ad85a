/*
 * Finds the windows farthest from their nearest neighbours, at one length and tolerance or at many.
 * Each such trial scores its windows against its own tenth, which makes the trials comparable.
 */
#include <math.h>

#include "core/base/sort.h"
#include "core/cells/discovery.h"
#include "core/cells/farthest.h"
#include "core/cells/picker.h"

#define REFERENCE_RANK 10

/* It is added to both distances, so that two tiny ones do not make a large score. */
#define LEAST_DISTANCE 0.02

#define CELLS_A_WINDOW 32
#define SHORTEST_TRIED 8

/* A length is tried if the sensor is this many times as long, or past 1,024 rows the second. */
#define LEAST_WINDOWS 16
#define LEAST_LONG_WINDOWS 256
#define MOST_ROWS_A_CELL 32

/* A tried step may not make many more cells than there are rows. */
#define MOST_CELLS_A_ROW 16

/* The windows that a trial may compare, unless it must be exact. A lone trial may take more. */
#define WORK_A_CELL 64
#define LEAST_WORK (1 << 20)
#define LONE_TRIAL_WORK 8

/*
 * Tolerances, as shares of the usual change. The coarse finds large faults, and the fine faint
 * ones.
 */
#define COARSE_SHARE 1.2
#define FINE_SHARE 0.4
#define LONE_SHARE 0.75

typedef struct finding_list
{
	finding *rows;
	size_t count, capacity;
} finding_list;

typedef struct trial
{
	discovery *search;
	cell_board *board;
	uint32_t old; /* the windows before this place are the neighbours */
	uint64_t most_work;
	finding_list *list;
} trial;

static void
begin_farthest(const trial *run, farthest_search *far, uint32_t first, uint32_t end)
{
	farthest_begin(far, run->board, first, end, run->old);
	far->progress = run->search->progress;
	far->arg = run->search;
}

static void
add_window(const trial *run, far_window window)
{
	const cell_board *board = run->board;
	finding_list *list = run->list;

	HOST_GROW(list->rows, list->count, list->capacity);
	list->rows[list->count++] =
		(finding){.start = board_time(board, window.place),
	              .last_start = board_time(board, window.place + board->length - 1),
	              .step = board->cutter.step,
	              .distance = similar_distance(window.difference, board->length),
	              .tolerance = board->tolerance,
	              .nearest = board_time(board, window.nearest)};
}

/*
 * The tenth window's distance, or in a short sensor that of the last that is sure to be there. If
 * the work runs out first, a bound on it: the scores are then too low, and never too high.
 */
static double
find_reference(const trial *run, farthest_search *far, bool keeps_windows)
{
	uint32_t length = run->board->length, windows = 0, rank;
	far_window window = {0};

	for (uint32_t at = 0; at < run->old; at++)
		windows += run->board->is_window[at];
	rank = HOST_MIN((windows + length - 1) / (2 * length), REFERENCE_RANK);
	for (uint32_t found = 0; found < rank; found++)
	{
		if (!farthest_next(far, run->most_work, &window))
			return similar_distance(HOST_MIN(farthest_ceiling(far), length * (length - 1)), length);
		if (keeps_windows)
			add_window(run, window);
	}
	return rank > 0 ? similar_distance(window.difference, length) : NAN;
}

/* Returns false if the work ran out before any window stood out. */
static bool
run_trial(const trial *run, double tolerance)
{
	const discovery_request *request = &run->search->request;
	bool has_new = request->new_since != DISCOVERY_ALL_TIMES;
	size_t first = run->list->count;
	farthest_search far;
	far_window window;
	double reference;
	bool gave_up;

	board_prepare(run->board, tolerance);
	begin_farthest(run, &far, 0, run->old);
	reference = find_reference(run, &far, !has_new);
	if (has_new)
	{
		farthest_end(&far);
		begin_farthest(run, &far, run->old, run->board->windows);
	}
	while (run->list->count - first < request->wanted &&
	       farthest_next(&far, run->most_work, &window))
		add_window(run, window);
	gave_up = run->list->count == first && far.work > run->most_work;
	farthest_end(&far);

	/* With nothing to stand out from, a window is ordinary. */
	for (finding *row = run->list->rows + first; row < run->list->rows + run->list->count; row++)
		row->score =
			isnan(reference) ? 1 : (row->distance + LEAST_DISTANCE) / (reference + LEAST_DISTANCE);
	return !gave_up;
}

/*
 * Runs the trials on a board of at least `least_windows` old windows end to end, and releases it.
 */
static void
try_board(discovery *search, cell_board *board, uint32_t least_windows, finding_list *list)
{
	const discovery_request *request = &search->request;
	bool is_lone = request->length > 0;
	trial run = {search, board, 0, UINT64_MAX, list};

	if (board->count >= board->length)
		run.old = request->new_since == DISCOVERY_ALL_TIMES
		              ? (uint32_t) board->count - board->length + 1
		              : board_first_ending_from(board, request->new_since);
	if (!is_lone || request->step == 0 || isnan(request->tolerance))
		run.most_work = (board->count * WORK_A_CELL + LEAST_WORK) * (is_lone ? LONE_TRIAL_WORK : 1);
	if (run.old > (least_windows - 1) * board->length &&
	    (request->new_since == DISCOVERY_ALL_TIMES || run.old <= board->count - board->length))
	{
		double change = isnan(request->tolerance) ? board_usual_change(board, run.old) : 0;

		if (!isnan(request->tolerance) || is_lone)
			run_trial(&run, isnan(request->tolerance) ? LONE_SHARE * change : request->tolerance);
		/* What is only noise under the coarse tolerance is more so under the fine one. */
		else if (run_trial(&run, COARSE_SHARE * change))
			run_trial(&run, FINE_SHARE * change);
	}
	board_release(board);
}

/* The lengths double: first the cells, and then, unless it is given, the step. */
static void
try_lengths(discovery *search, finding_list *list)
{
	const held_rows *rows = &search->rows;
	int64_t given = search->request.step, step = given > 0 ? given : rows->spacing;
	uint64_t span = (uint64_t) rows->last - (uint64_t) rows->first;
	uint64_t most = given > 0 ? UINT64_MAX : rows->count * MOST_CELLS_A_ROW;
	uint32_t length = SHORTEST_TRIED, least = 1;

	while (step > 0 && step <= CELLS_LONGEST_STEP && length <= DISCOVERY_LONGEST_TRIED &&
	       span / step / length + 1 >= least)
	{
		cell_board board;

		if (discovery_cut(search, &board, step, length, most))
		{
			try_board(search, &board, least, list);
			least = given == 0 && step / MOST_ROWS_A_CELL >= rows->spacing && list->count > 0
			            ? LEAST_LONG_WINDOWS
			            : LEAST_WINDOWS;
		}
		else if (given > 0)
			discovery_refuse(search, board.count, rows->first, rows->last);
		if (length < CELLS_A_WINDOW || given > 0)
			length *= 2;
		else
			step *= 2;
	}
}

static void
mark_picked(void *arg, const timed_window *window)
{
	((bool *) arg)[window->difference] = true;
}

/* The best by score, skipping overlaps. Ties stay in the order in which they were found. */
static void
report_best(discovery *search, const finding_list *list)
{
	uint64_t *keys = HOST_NEW(uint64_t, list->count), reported = 0;
	uint32_t *order = HOST_NEW(uint32_t, list->count);
	bool *is_picked = HOST_NEW_ZERO(bool, list->count);
	window_picker picker = {0};

	for (size_t i = 0; i < list->count; host_tick(i++))
	{
		keys[i] = ~sort_key_of_value(list->rows[i].score);
		order[i] = (uint32_t) i;
	}
	sort_tagged_stably(keys, order, list->count);
	for (size_t i = 0; i < list->count; host_tick(i++))
	{
		const finding *row = &list->rows[order[i]];

		picker_offer(&picker,
		             (timed_window){.start = row->start,
		                            .last_time = cell_last_time(row->last_start, row->step),
		                            .difference = (uint32_t) i});
	}
	picker_settle(&picker, INT64_MAX, INT64_MAX, mark_picked, is_picked);
	for (size_t i = 0; i < list->count && reported < search->request.wanted; host_tick(i++))
		if (is_picked[i])
		{
			search->found(search, &list->rows[order[i]]);
			reported++;
		}
	host_free(keys);
	host_free(order);
	host_free(is_picked);
	host_free(picker.windows);
}

void
unusual_search(held_rows *rows)
{
	discovery *search = (discovery *) rows;
	finding_list list = {0};
	cell_board board;

	if (rows->last < search->request.new_since)
		return;
	if (search->request.length > 0)
	{
		discovery_cut_for_length(search, &board, CELLS_A_WINDOW);
		try_board(search, &board, 1, &list);
	}
	else
		try_lengths(search, &list);
	report_best(search, &list);
	host_free(list.rows);
}
