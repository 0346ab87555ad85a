/*
 * Rates a sample of windows, each by one scan for its neighbours. The best is improved and becomes
 * a shape, and the rest are rated again without the times that it covers.
 */
#include <math.h>

#include "core/base/bits.h"
#include "core/cells/discovery.h"
#include "core/cells/like.h"

#define CELLS_A_WINDOW 32

/* Of the large changes, which unlike the mean are those of the shapes even in a noisy flat line. */
#define TOLERATED_SHARE 7

/*
 * By plain distance, flat windows are nearest. So a window's reach is a share of its moving pairs.
 */
#define REACH 0.2

/*
 * Occurrences go on beyond the reach, up to twice that, if they end there in a gap of this ratio.
 */
#define GAP 1.3

/* The sample is from windows this many to a length apart. */
#define GRID 8

/*
 * The windows that the sample, and then each shape, may compare. An offer costs as much as several.
 */
#define WORK_A_CELL 256
#define LEAST_WORK (1 << 23)
#define WORK_AN_OFFER 16

#define TRIED_NEIGHBOURS 4

typedef struct candidate
{
	uint32_t place;
	uint32_t bound;  /* of its occurrences' difference */
	uint32_t shapes; /* how many there were when it was rated */
	double score;    /* 0 if it is no shape */
} candidate;

typedef struct shape_search
{
	discovery *search;
	cell_board board;
	uint8_t *is_covered; /* by cell */
	uint32_t shapes;
	nearest_list near; /* of the window that was rated last */
	uint64_t work, most_work;
} shape_search;

/* What is covered is whole windows, so only the ends need a look. */
static bool
meets_shape(const shape_search *state, uint32_t place)
{
	return state->is_covered[place] || state->is_covered[place + state->board.length - 1];
}

/* One that moves only at an end is the edge of an event, which another window frames better. */
static bool
moves_inside(const cell_board *board, uint32_t place)
{
	uint32_t margin = board->length / GRID;
	double low = HUGE_VAL, high = -HUGE_VAL;

	for (uint32_t at = place + margin; at < place + board->length - margin; at++)
	{
		low = HOST_MIN(low, board->values[at]);
		high = HOST_MAX(high, board->values[at]);
	}
	return high - low > board->tolerance;
}

static void
scan(shape_search *state, uint32_t first, uint32_t end)
{
	const cell_board *board = &state->board;
	nearest_list *near = &state->near;

	for (uint32_t at = first; at < end; at += PAIRS_WINDOWS)
	{
		uint64_t differences[PAIRS_WINDOWS];

		if (board_measure(board, at, (uint32_t) near->bound, differences))
			for (uint32_t i = 0; i < HOST_MIN(end - at, PAIRS_WINDOWS); i++)
				if (differences[i] <= (uint64_t) near->bound && board->is_window[at + i])
				{
					nearest_offer(near, at + i, (uint32_t) differences[i]);
					state->work += WORK_AN_OFFER;
				}
		if (board->length > 2 * PAIRS_A_WORD || (at - first) % (1 << 16) == 0)
			host_check_interrupts();
	}
	state->work += end - HOST_MIN(first, end);
}

static void
find_neighbours(shape_search *state, uint32_t place, uint32_t bound)
{
	discovery *search = state->search;
	uint32_t length = state->board.length;

	state->near.count = 0;
	state->near.bound = bound;
	scan(state, 0, place - HOST_MIN(place, length - 1));
	scan(state, place + length, state->board.windows);
	nearest_reach(&state->near, UINT64_MAX);
	if (search->progress != NULL)
		search->progress(search, state->board.windows);
}

/*
 * Near occurrences count most, and so does a window with much movement. One is a shifted copy if
 * half of its occurrences meet those of earlier shapes.
 */
static candidate
rate(shape_search *state, uint32_t place)
{
	const discovery_request *request = &state->search->request;
	uint32_t length = state->board.length, moves;
	candidate rated = {.place = place, .shapes = state->shapes};
	uint64_t support = 1, covered = 0;
	double reach, sum = 0;

	if (place >= state->board.windows || !state->board.is_window[place] ||
	    meets_shape(state, place) || !moves_inside(&state->board, place) ||
	    (moves = board_choose(&state->board, place)) == 0)
		return rated;
	reach = REACH * moves;
	rated.bound = isnan(request->max_distance) ? (uint32_t) reach
	                                           : similar_bound(request->max_distance, length);
	find_neighbours(state, place, rated.bound);
	for (size_t i = 0; i < state->near.count; i++, support++)
		if (meets_shape(state, NEAREST_PLACE(state->near.keys[i])))
			covered++;
		else
			sum += HOST_MAX(1 - NEAREST_DIFFERENCE(state->near.keys[i]) / reach, 1e-6);
	if (support >= request->min_support && 2 * covered < support)
		rated.score = sum * similar_distance(moves, length);
	return rated;
}

/* The sample follows the moving pairs, so that a few events in a flat line are in it. */
static candidate *
rate_sample(shape_search *state, size_t *count)
{
	cell_board *board = &state->board;
	uint32_t stride = HOST_MAX(board->length / GRID, 1), points = (board->windows - 1) / stride + 1;
	uint64_t *moves = HOST_NEW_ZERO(uint64_t, points + 1); /* before each point of the grid */
	bool *is_rated = HOST_NEW_ZERO(bool, points);
	candidate *rated = NULL;
	size_t capacity = 0;

	for (uint32_t i = 0; i < points; i++)
	{
		moves[i + 1] =
			moves[i] + (board->is_window[i * stride] ? board_choose(board, i * stride) : 0);
		if (board->length > 2 * PAIRS_A_WORD || i % 4096 == 0)
			host_check_interrupts();
	}

	/* Steps of the golden section spread evenly, wherever the work runs out. */
	for (uint64_t i = 0;
	     i < 4 * (uint64_t) points && moves[points] > 0 && state->work < state->most_work;
	     host_tick(i++))
	{
		uint64_t wanted =
			(uint64_t) ((unsigned __int128) (i * 0x9E3779B97F4A7C15U) * moves[points] >> 64);
		uint32_t low = 0, high = points;

		while (high - low > 1)
			*(moves[(low + high) / 2] <= wanted ? &low : &high) = (low + high) / 2;
		if (is_rated[low])
			continue;
		is_rated[low] = true;
		HOST_GROW(rated, *count, capacity);
		rated[*count] = rate(state, low * stride);
		*count += rated[*count].score > 0;
	}
	host_free(moves);
	host_free(is_rated);
	return rated;
}

static void
try_place(shape_search *state, candidate *best, uint32_t place)
{
	candidate rated = rate(state, place);

	*best = rated.score > best->score ? rated : *best;
}

/* Its nearest occurrences may be more typical, and a small shift may frame the shape better. */
static candidate
improve(shape_search *state, candidate best)
{
	uint32_t others[TRIED_NEIGHBOURS], count;

	rate(state, best.place);
	nearest_finish(&state->near);
	count = (uint32_t) HOST_MIN(state->near.count, TRIED_NEIGHBOURS);
	for (uint32_t i = 0; i < count; i++)
		others[i] = NEAREST_PLACE(state->near.keys[i]);
	for (uint32_t i = 0; i < count; i++)
		try_place(state, &best, others[i]);
	for (uint32_t shift = HOST_MAX(state->board.length / GRID, 1); shift > 0; shift /= 2)
	{
		uint32_t middle = best.place;

		try_place(state, &best, middle + shift);
		try_place(state, &best, middle - shift);
	}
	return best;
}

/*
 * Noise may put some of a shape's occurrences out of reach, though they stand apart from the rest.
 */
static uint32_t
bound_at_gap(shape_search *state, candidate shape)
{
	const nearest_list *near = &state->near;

	board_choose(&state->board, shape.place);
	find_neighbours(state, shape.place, (uint32_t) (2 * GAP * shape.bound));
	nearest_finish(&state->near);
	for (size_t i = 0; i < near->count; host_tick(i++))
	{
		uint32_t here = NEAREST_DIFFERENCE(near->keys[i]);
		uint32_t next = i + 1 < near->count ? NEAREST_DIFFERENCE(near->keys[i + 1]) : UINT32_MAX;

		if (here > 2 * shape.bound)
			break;
		if (next > shape.bound && next > GAP * here)
			return HOST_MAX(here, shape.bound);
	}
	return shape.bound;
}

typedef struct occurrences
{
	like_search search;
	int64_t *starts; /* by place in the list */
	size_t capacity;
} occurrences;

static void
note_start(void *arg, uint64_t place)
{
	occurrences *found = arg;

	HOST_GROW(found->starts, place, found->capacity);
	found->starts[place] = found->search.picked->start;
}

/* The rows are searched as op_find_like would, since the board leaves out most of a silence. */
static void
report(shape_search *state, candidate shape)
{
	const cell_board *board = &state->board;
	int64_t step = board->cutter.step, start = board_time(board, shape.place);
	int64_t last_start = board_time(board, shape.place + board->length - 1);
	like_request request = {
		board->values + shape.place,     board->length, step, board->tolerance, 1, start,
		cell_last_time(last_start, step)};
	occurrences found = {0};
	nearest_list list = {
		.wanted = UINT64_MAX, .apart = 1, .bound = shape.bound, .noted = note_start, .arg = &found};
	row_sink *sink = like_begin(&found.search, &request, &list);
	finding row = {shape.score, start, last_start, step, 0, board->tolerance, 0, 0};

	found.search.is_own_sensor = true;
	held_send(&state->search->rows, sink);
	nearest_finish(&list);
	row.support = (int64_t) list.count + 1;
	state->search->found(state->search, &row);
	for (size_t i = 0; i < list.count; host_tick(i++))
	{
		row.start = found.starts[NEAREST_PLACE(list.keys[i])];
		row.last_start = row.start + (last_start - start);
		row.distance = similar_distance(NEAREST_DIFFERENCE(list.keys[i]), board->length);
		row.support = 0;
		state->search->found(state->search, &row);
	}
	like_end(&found.search);
	host_free(found.starts);
	host_free(list.keys);
	host_free(list.chain);
}

static void
cover(shape_search *state, candidate shape)
{
	board_choose(&state->board, shape.place);
	find_neighbours(state, shape.place, shape.bound);
	memset(state->is_covered + shape.place, true, state->board.length);
	for (size_t i = 0; i < state->near.count; host_tick(i++))
		memset(state->is_covered + NEAREST_PLACE(state->near.keys[i]), true, state->board.length);
	state->shapes++;
}

/* Scores only fall as more is covered, so one that is up to date and the highest is the best. */
static candidate *
find_best(shape_search *state, candidate *sample, size_t count)
{
	for (state->work = 0;; host_check_interrupts())
	{
		candidate *best = NULL;

		for (candidate *each = sample; each < sample + count; each++)
		{
			if (each->shapes != state->shapes &&
			    (meets_shape(state, each->place) || state->work >= state->most_work))
				each->score = 0;
			best = each->score > (best != NULL ? best->score : 0) ? each : best;
		}
		if (best == NULL || best->shapes == state->shapes)
			return best;
		*best = rate(state, best->place);
	}
}

static void
find_shapes(shape_search *state)
{
	size_t count = 0;
	candidate *sample = rate_sample(state, &count), *best;
	double last_score = HUGE_VAL;

	while (state->shapes < state->search->request.wanted &&
	       (best = find_best(state, sample, count)) != NULL)
	{
		candidate shape = improve(state, *best);

		/* Improving may lift a shape above an earlier one, which must still come first. */
		last_score = shape.score = HOST_MIN(shape.score, last_score);
		if (isnan(state->search->request.max_distance))
			shape.bound = bound_at_gap(state, shape);
		report(state, shape);
		cover(state, shape);
	}
	host_free(sample);
}

void
recurring_search(held_rows *rows)
{
	shape_search state = {.search = (discovery *) rows};
	double tolerance = state.search->request.tolerance;
	cell_board *board = &state.board;

	discovery_cut_for_length(state.search, board, CELLS_A_WINDOW);
	if (board->count >= 2 * (uint64_t) board->length)
	{
		if (isnan(tolerance))
			tolerance = board_large_change(board) / TOLERATED_SHARE;
		board_prepare(board, tolerance);
		state.is_covered = HOST_NEW_ZERO(uint8_t, board->count);
		state.near = (nearest_list){.wanted = UINT64_MAX, .apart = board->length};
		state.most_work = board->count * WORK_A_CELL + LEAST_WORK;
		find_shapes(&state);
		host_free(state.is_covered);
		host_free(state.near.keys);
		host_free(state.near.chain);
	}
	board_release(board);
}
