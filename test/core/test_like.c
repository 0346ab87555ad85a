/* The windows like an example are those that the definition gives, worked out in whole numbers. */
#include <float.h>

#include "core/cells/cutter.h"
#include "core/cells/like.h"
#include "core/cells/step_rule.h"
#include "harness.h"
#include "timed_rows.h"

#define SECOND ((int64_t) 1000000)
#define MINUTE (60 * SECOND)
#define DAY (1440 * MINUTE)

typedef struct found_window
{
	int sensor, rank;
	int64_t start, end;
	uint32_t difference;
} found_window;

typedef struct window_list
{
	found_window *windows;
	size_t count, capacity;
} window_list;

typedef struct trial
{
	like_search search;
	nearest_list list;
	int sensor;
	window_list noted; /* by place */
} trial;

static void
note_pick(void *arg, uint64_t place)
{
	trial *run = arg;
	const timed_window *window = run->search.picked;

	HOST_GROW(run->noted.windows, place, run->noted.capacity);
	run->noted.windows[place] = (found_window){run->sensor, window->rank, window->start,
	                                           window->last_time + 1, window->difference};
}

static bool
is_better(const found_window *a, const found_window *b)
{
	return a->difference != b->difference ? a->difference < b->difference
	       : a->sensor != b->sensor       ? a->sensor < b->sensor
	       : a->start != b->start         ? a->start < b->start
	                                      : a->rank < b->rank;
}

static void
strike_overlaps(window_list *all, found_window taken)
{
	size_t kept = 0;

	for (size_t i = 0; i < all->count; i++)
		if (all->windows[i].sensor != taken.sensor || all->windows[i].end <= taken.start ||
		    all->windows[i].start >= taken.end)
			all->windows[kept++] = all->windows[i];
	all->count = kept;
}

static void
check_picks(const trial *run, window_list *all)
{
	size_t taken = 0;

	for (; taken < run->list.wanted && all->count > 0; taken++)
	{
		found_window best = all->windows[0], got;

		for (size_t i = 1; i < all->count; i++)
			best = is_better(&all->windows[i], &best) ? all->windows[i] : best;
		CHECK(taken < run->list.count);
		got = run->noted.windows[NEAREST_PLACE(run->list.keys[taken])];
		CHECK(!is_better(&got, &best) && !is_better(&best, &got) && got.end == best.end);
		strike_overlaps(all, best);
	}
	CHECK(run->list.count == taken);
}

static void
list_windows(window_list *all, const timed_rows *rows, int sensor, const like_request *request,
             const exact_cell *example, int64_t tolerance, int64_t bound)
{
	int64_t steps[LIKE_MOST_STEPS];

	for (int rank = like_steps(request->step, request->stretch, steps); rank-- > 0;)
	{
		exact_cells made = rows_cells(rows, steps[rank]);

		for (uint32_t at = 0; at + request->length <= made.count; at++)
			if (rows_is_window(made.cells + at, request->length))
			{
				found_window window = {
					sensor, rank, (made.first + at) * steps[rank],
					(made.first + at + request->length) * steps[rank],
					rows_difference(made.cells + at, example, request->length, tolerance)};

				HOST_GROW(all->windows, all->count, all->capacity);
				all->windows[all->count] = window;
				all->count += window.difference <= bound;
			}
	}
}

static void
check_search(uint32_t most_rows, uint32_t length, double stretch, uint32_t longest_silence)
{
	timed_rows sensors[2] = {rows_make(1 + test_random(most_rows), longest_silence),
	                         rows_make(1 + test_random(most_rows), longest_silence)};
	like_request request = {
		HOST_NEW(double, length), length, 5 + test_random(40), 0, stretch, 0, 0};
	int own = (int) test_random(2);
	int64_t tolerance = test_random(4), bound = (int64_t) length * (length - 1);
	exact_cells made = rows_cells(&sensors[own], request.step);
	uint32_t at = test_random(made.count);
	exact_cell *example = HOST_NEW(exact_cell, length);
	window_list all = {0};
	trial run = {0};
	row_sink *sink;

	sensors[!own].power = sensors[own].power;
	for (uint32_t i = 0; i < length; i++)
	{
		example[i] = made.cells[(at + i) % made.count];
		example[i].count = HOST_MAX(example[i].count, 1);
		request.cells[i] = (double) example[i].sum / ((double) example[i].count * sensors[0].power);
	}
	request.tolerance = (double) tolerance / sensors[0].power;
	request.own_first = (made.first + at) * request.step;
	request.own_last = request.own_first + length * request.step - 1;
	bound = test_random(3) == 0 ? test_random((uint32_t) bound / 2) : bound;
	run.list = (nearest_list){.wanted = test_random(4) == 0 ? 200 : 1 + test_random(8),
	                          .apart = 1,
	                          .bound = bound,
	                          .noted = note_pick,
	                          .arg = &run};
	sink = like_begin(&run.search, &request, &run.list);
	for (run.sensor = 0; run.sensor < 2; run.sensor++)
	{
		run.search.is_own_sensor = run.sensor == own;
		rows_send(&sensors[run.sensor], sink);
		list_windows(&all, &sensors[run.sensor], run.sensor, &request, example, tolerance, bound);
	}
	nearest_finish(&run.list);
	strike_overlaps(&all, (found_window){own, 0, request.own_first, request.own_last + 1, 0});
	check_picks(&run, &all);
}

static void
short_examples(void)
{
	check_search(200, 2 + test_random(12), 1, 1000);
}

static void
examples_at_word_borders(void)
{
	check_search(300, 32 * (1 + test_random(2)) + test_random(4), 1, 5000);
}

static void
stretched(void)
{
	check_search(150, 2 + test_random(10), 1 + test_random(31) / 10.0, 1000);
}

static void
across_tiles_and_slices(void)
{
	check_search(6000, 3 + test_random(5), test_random(2) == 0 ? 1 : 1.3, 1000000);
}

/* A thousand years in cells of a microsecond would never end if they were gone through. */
static void
silences_cost_a_window(void)
{
	double flat[] = {1, 1, 1}, jump[] = {1, 1, 9}, values[] = {1, 9};
	int64_t times[] = {0, 365000 * DAY};
	bool is_flat = test_random(2);
	like_request request = {is_flat ? flat : jump, 3, 1 + test_random(2) * 99, 0, 1.5, 0, 0};
	trial run = {.list = {.wanted = 4, .apart = 1, .bound = 6, .noted = note_pick, .arg = &run}};
	row_sink *sink = like_begin(&run.search, &request, &run.list);
	found_window first;

	test_peak_bytes();
	sink->rows(sink, times, values, 2);
	sink->end(sink);
	nearest_finish(&run.list);
	first = run.noted.windows[NEAREST_PLACE(run.list.keys[0])];
	CHECK(run.list.count == 4 && first.difference == 0);
	CHECK(is_flat ? first.start == 0 : first.end > times[1]);
	CHECK(test_peak_bytes() < 32 << 20);
}

typedef struct last_cell
{
	cell_sink sink;
	int64_t number;
	double value;
} last_cell;

static void
keep_last(cell_sink *sink, int64_t first, const double *values, uint32_t count)
{
	((last_cell *) sink)->number = first + count - 1;
	((last_cell *) sink)->value = values[count - 1];
}

static void
ignore_repeat(cell_sink *sink, int64_t first, double value, uint64_t count)
{
	(void) sink, (void) first, (void) value, (void) count;
}

static void
ignore_end(cell_sink *sink)
{
	(void) sink;
}

static void
ends_of_the_ranges(void)
{
	int64_t times[] = {-((int64_t) 1 << 58), INT64_MAX - 3, INT64_MAX - 2, INT64_MAX - 1};
	double values[] = {0, DBL_MAX, DBL_MAX, -DBL_MAX / 2};
	last_cell last = {.sink = {keep_last, ignore_repeat, ignore_end}};
	cell_cutter cutter;
	row_sink *sink = cutter_begin(&cutter, CELLS_LONGEST_STEP + 1, &last.sink);

	sink->rows(sink, times, values, 4);
	sink->end(sink);
	CHECK(last.number == 31 && last.value > DBL_MAX * 0.499 && last.value < DBL_MAX * 0.501);
}

static int64_t
usual_spacing(int64_t spacing, uint32_t jitter)
{
	spacing_sample sample = {0};

	for (int64_t i = 0, time = 0; i < 300;
	     i++, time += spacing - jitter + test_random(2 * jitter + 1))
		spacing_add(&sample, (int64_t[]){time, time}, 2);
	return spacing_usual(&sample);
}

static void
default_steps(void)
{
	int64_t spacing = 1 + test_random(1U << test_random(32)), steps[LIKE_MOST_STEPS];
	int64_t least = 1 + ((int64_t) test_random(1U << 31) << test_random(20));
	int64_t step = step_for(spacing, least);

	CHECK(step % spacing == 0 && step >= least && step <= HOST_MAX(spacing, 2 * least));
	CHECK(step_for(SECOND, 24 * MINUTE) == 30 * MINUTE && step_for(0, 7 * SECOND) == 10 * SECOND);
	CHECK(step_for(7 * DAY, 8 * DAY) == 14 * DAY && step_for(1000, 1001) == 2000);
	CHECK(usual_spacing(7 * SECOND, 0) == 7 * SECOND && usual_spacing(MINUTE, SECOND) == MINUTE);
	CHECK(like_steps(MINUTE, 1, steps) == 1 && like_steps(MINUTE, 4, steps) == LIKE_MOST_STEPS);
	CHECK(like_steps(MINUTE, 1.5, steps) == 9 && steps[7] == 90 * SECOND &&
	      steps[8] == 40 * SECOND);
}

int
main(void)
{
	test_run("short examples", 2400, short_examples);
	test_run("examples at the borders of words", 120, examples_at_word_borders);
	test_run("stretched examples", 450, stretched);
	test_run("windows across tiles and slices", 45, across_tiles_and_slices);
	test_run("a silence costs no more than a window", 12, silences_cost_a_window);
	test_run("the greatest times and values", 1, ends_of_the_ranges);
	test_run("default steps", 300, default_steps);
	return test_finish();
}
