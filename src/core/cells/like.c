/*
 * Each step has a lane that cuts the rows and measures its cells a tile at a time. The lanes go
 * through time together, a slice at a time, so that the picker holds only the windows of a slice.
 */
#include <math.h>

#include "core/base/bits.h"
#include "core/cells/cutter.h"
#include "core/cells/like.h"

/* Neighbouring steps differ by at most this, so that any speed is within about 5% of one. */
#define STEP_RATIO 1.11

#define SLICE_CELLS 16384
#define LEAST_SETTLED 1024

typedef struct like_lane
{
	cell_sink sink;
	like_search *search;
	cell_cutter cutter;

	/* The cells at which windows have yet to be measured. No later window starts before them. */
	double *cells;
	uint32_t count;
	int64_t first;
	bool has_first;
} like_lane;

/* To three digits, towards the example's step. */
static int64_t
short_step(double exact, bool is_longer)
{
	int64_t unit = 1;

	while ((double) unit * 1000 <= exact)
		unit *= 10;
	return unit *
	       (int64_t) (is_longer ? floor(exact / (double) unit) : ceil(exact / (double) unit));
}

int
like_steps(int64_t step, double stretch, int64_t *steps)
{
	int each_way = (int) ceil(log(stretch) / log(STEP_RATIO)), count = 1;
	int64_t longest = step, shortest = step;

	steps[0] = step;
	for (int i = 1; i <= each_way; i++)
	{
		double factor = i == each_way ? stretch : pow(stretch, (double) i / each_way);
		int64_t longer = short_step((double) step * factor, true);
		int64_t shorter = short_step((double) step / factor, false);

		if (longer > longest)
			steps[count++] = longest = longer;
		if (shorter < shortest)
			steps[count++] = shortest = shorter;
	}
	return count;
}

static void
offer(like_lane *lane, uint32_t at, uint32_t difference)
{
	like_search *search = lane->search;
	int64_t step = lane->cutter.step, first = lane->first + at;
	int64_t last_start = (first + search->request.length - 1) * step;
	timed_window window = {.start = first * step,
	                       .last_start = last_start,
	                       .last_time = cell_last_time(last_start, step),
	                       .difference = difference,
	                       .rank = (uint16_t) (lane - search->lanes)};

	if (!search->is_own_sensor || window.last_time < search->request.own_first ||
	    window.start > search->request.own_last)
		picker_offer(&search->picker, window);
}

/* Measures every window that the lane has whole, and keeps the cells of those still to come. */
static void
measure(like_lane *lane)
{
	similar_example *example = &lane->search->example;
	int64_t bound = lane->search->list->bound;
	uint32_t windows = lane->count - HOST_MIN(lane->count, example->length - 1);

	if (windows == 0)
		return;
	if (bound >= 0)
		similar_load_values(example, lane->cells, lane->count);
	for (uint32_t at = 0; at < windows && bound >= 0; at += PAIRS_WINDOWS)
	{
		uint64_t differences[PAIRS_WINDOWS];

		if (pairs_measure(example->tests, example->test_count, example->words + at,
		                  (uint32_t) bound, differences))
			for (uint32_t w = 0; w < HOST_MIN(PAIRS_WINDOWS, windows - at); w++)
				if (differences[w] <= (uint64_t) bound)
					offer(lane, at + w, (uint32_t) differences[w]);
		if (at == 0 || example->test_count > example->tile)
			host_check_interrupts();
	}
	lane->first += windows;
	lane->count -= windows;
	memmove(lane->cells, lane->cells + windows, lane->count * sizeof(double));
}

/* Makes room for some of the cells from `first` on, and returns for how many. */
static uint32_t
make_room(like_lane *lane, int64_t first, uint64_t count)
{
	const similar_example *example = &lane->search->example;
	uint32_t most = example->tile + example->length - 1;

	if (lane->count == most)
		measure(lane);
	lane->first = first - lane->count;
	lane->has_first = true;
	return (uint32_t) HOST_MIN(count, most - lane->count);
}

static void
take_cells(cell_sink *sink, int64_t first, const double *values, uint32_t count)
{
	like_lane *lane = (like_lane *) sink;

	for (uint32_t done = 0, taken; done < count; done += taken)
	{
		taken = make_room(lane, first + done, count - done);
		memcpy(lane->cells + lane->count, values + done, taken * sizeof(double));
		lane->count += taken;
	}
}

static void
end_cells(cell_sink *sink)
{
	like_lane *lane = (like_lane *) sink;

	measure(lane);
	lane->first += lane->count;
	lane->count = 0;
}

static void
add_copies(like_lane *lane, int64_t first, double value, uint64_t count)
{
	for (uint64_t done = 0; done < count;)
		for (uint32_t left = make_room(lane, first + (int64_t) done, count - done); left > 0;
		     left--, done++)
			lane->cells[lane->count++] = value;
}

static bool
flat_matters(const like_search *search)
{
	return search->flat_difference <= search->list->bound;
}

/* The windows within a silence are all flat. If those are too far, only its two ends are needed. */
static void
take_repeat(cell_sink *sink, int64_t first, double value, uint64_t count)
{
	like_lane *lane = (like_lane *) sink;
	uint32_t edge = lane->search->request.length - 1;

	if (count <= 2 * (uint64_t) edge || flat_matters(lane->search))
	{
		add_copies(lane, first, value, count);
		return;
	}
	add_copies(lane, first, value, edge);
	end_cells(sink);
	add_copies(lane, (int64_t) ((uint64_t) first + count - edge), value, edge);
}

static void
keep_pick(void *arg, const timed_window *window)
{
	like_search *search = arg;

	search->picked = window;
	nearest_offer(search->list, search->picks++, window->difference);
	nearest_reach(search->list, search->picks);
}

static void
settle_if_due(like_search *search)
{
	int64_t frontier = INT64_MAX - 1;

	if (search->picker.count < 2 * search->picker.left + LEAST_SETTLED)
		return;
	for (const like_lane *lane = search->lanes; lane < search->lanes + search->lane_count; lane++)
		frontier = HOST_MIN(frontier, !lane->has_first ? INT64_MIN
		                              : lane->first > INT64_MAX / lane->cutter.step
		                                  ? INT64_MAX
		                                  : lane->first * lane->cutter.step);
	picker_settle(&search->picker, frontier, search->list->bound, keep_pick, search);
}

static bool
is_past_slice(const like_search *search, int64_t from, int64_t time)
{
	return (uint64_t) time - (uint64_t) from > (uint64_t) search->slice;
}

/* Each slice of a silence gives picks, so the bound soon falls below a flat window's difference. */
static void
wait_until(like_search *search, int64_t time)
{
	while (search->has_time && is_past_slice(search, search->time, time) && flat_matters(search))
	{
		search->time += search->slice;
		for (int i = 0; i < search->lane_count; i++)
			cutter_wait(&search->lanes[i].cutter, search->time);
		settle_if_due(search);
	}
}

static void
take_rows(row_sink *sink, const int64_t *times, const double *values, uint32_t count)
{
	like_search *search = (like_search *) sink;

	for (uint32_t from = 0, to; from < count; from = to)
	{
		to = is_past_slice(search, times[from], times[count - 1]) ? from + 1 : count;
		while (to < count && !is_past_slice(search, times[from], times[to]))
			to++;
		wait_until(search, times[from]);
		for (like_lane *lane = search->lanes; lane < search->lanes + search->lane_count; lane++)
			lane->cutter.sink.rows(&lane->cutter.sink, times + from, values + from, to - from);
		search->has_time = true;
		search->time = times[to - 1];
		settle_if_due(search);
	}
	sink->is_full = search->list->bound < 0;
}

static void
take_silence(row_sink *sink, int64_t until)
{
	like_search *search = (like_search *) sink;

	for (like_lane *lane = search->lanes; lane < search->lanes + search->lane_count; lane++)
		lane->cutter.sink.silence(&lane->cutter.sink, until);
	search->has_time = false;
}

static void
end_sensor(row_sink *sink)
{
	like_search *search = (like_search *) sink;

	for (like_lane *lane = search->lanes; lane < search->lanes + search->lane_count; lane++)
	{
		lane->cutter.sink.end(&lane->cutter.sink);
		lane->has_first = false;
	}
	search->has_time = false;
	picker_settle(&search->picker, INT64_MAX, search->list->bound, keep_pick, search);
	sink->is_full = search->list->bound < 0;
}

row_sink *
like_begin(like_search *search, const like_request *request, nearest_list *list)
{
	similar_example *example = &search->example;
	int64_t steps[LIKE_MOST_STEPS] = {0}, shortest = request->step;

	*search = (like_search){.sink = {take_rows, take_silence, end_sensor, false},
	                        .list = list,
	                        .request = *request,
	                        .lane_count = like_steps(request->step, request->stretch, steps)};
	similar_prepare_values(example, request->cells, request->length, request->tolerance);
	for (uint32_t i = 0; i < example->test_count; i++)
		search->flat_difference += bits_count(example->tests[i].expected & example->tests[i].mask);
	search->lanes = HOST_NEW(like_lane, search->lane_count);
	for (int i = 0; i < search->lane_count; i++)
	{
		like_lane *lane = &search->lanes[i];

		*lane = (like_lane){.sink = {take_cells, take_repeat, end_cells},
		                    .search = search,
		                    .cells = HOST_NEW_ZERO(double, example->stride + PAIRS_A_WORD)};
		cutter_begin(&lane->cutter, steps[i], &lane->sink);
		shortest = HOST_MIN(shortest, steps[i]);
	}
	search->slice = HOST_MIN(shortest, INT64_MAX / SLICE_CELLS) * SLICE_CELLS;
	return &search->sink;
}

void
like_end(like_search *search)
{
	for (int i = 0; i < search->lane_count; i++)
		host_free(search->lanes[i].cells);
	host_free(search->lanes);
	host_free(search->picker.windows);
	similar_release(&search->example);
}
