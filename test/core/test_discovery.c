/*
 * Unusual windows are those of an all-pairs search, and a shape's rows those nearest to its
 * example.
 */
#include <math.h>

#include "core/cells/discovery.h"
#include "harness.h"
#include "timed_rows.h"

#define NONE UINT32_MAX

typedef struct trial
{
	discovery search;
	finding *rows;
	size_t count, capacity;

	timed_rows given;
	exact_cells cells;
	uint32_t length, windows;
	int64_t tolerance;
} trial;

static void
keep_finding(discovery *search, const finding *row)
{
	trial *run = (trial *) search;

	HOST_GROW(run->rows, run->count, run->capacity);
	run->rows[run->count++] = *row;
}

static void
refuse(discovery *search, uint64_t cells, int64_t step)
{
	(void) search, (void) cells, (void) step;
	CHECK(!"refused");
}

static void
search_rows(trial *run, discovery_request request, size_t memory)
{
	run->count = 0;
	run->search.request = request;
	run->search.memory = memory;
	run->search.found = keep_finding;
	run->search.refuse = refuse;
	rows_send(&run->given, discovery_begin(&run->search, request.is_recurring ? recurring_search
	                                                                          : unusual_search));
}

static trial *
begin_trial(discovery_request *request, uint32_t most_rows, uint32_t length)
{
	trial *run = HOST_NEW_ZERO(trial, 1);

	run->given = rows_make(1 + test_random(most_rows), 100 * length);
	run->length = length;
	run->tolerance = test_random(3);
	*request = (discovery_request){.step = 6 + test_random(20),
	                               .tolerance = (double) run->tolerance / run->given.power,
	                               .wanted = test_random(3) == 0 ? 1000 : 1 + test_random(12),
	                               .new_since = DISCOVERY_ALL_TIMES};
	request->length = length * request->step - test_random((uint32_t) request->step);
	run->cells = rows_cells(&run->given, request->step);
	run->windows = run->cells.count - HOST_MIN(run->cells.count, length - 1);
	return run;
}

static uint32_t
difference_of(const trial *run, uint32_t a, uint32_t b)
{
	const exact_cell *cells = run->cells.cells;

	if ((a < b + run->length && b < a + run->length) || !rows_is_window(cells + a, run->length) ||
	    !rows_is_window(cells + b, run->length))
		return NONE;
	return rows_difference(cells + a, cells + b, run->length, run->tolerance);
}

static int64_t
time_of(const trial *run, uint32_t at)
{
	return (run->cells.first + at) * run->search.request.step;
}

static void
strike(const trial *run, uint32_t *differences, uint32_t taken, uint32_t value)
{
	for (uint32_t i = taken - HOST_MIN(taken, run->length - 1);
	     i < HOST_MIN(taken + run->length, run->windows); i++)
		differences[i] = value;
}

static void
check_unusual(uint32_t most_rows, uint32_t length)
{
	discovery_request request;
	trial *run = begin_trial(&request, most_rows, length);
	uint32_t *far = HOST_NEW_ZERO(uint32_t, run->windows + 1),
			 *near = HOST_NEW(uint32_t, run->windows);
	bool has_new = test_random(2);
	size_t taken = 0;

	if (has_new)
		request.new_since = run->given.times[0] + test_random(run->cells.count * request.step + 9);
	search_rows(run, request, 1 << 24);
	for (uint32_t a = 0; a < run->windows; a++)
	{
		uint32_t least = NONE;

		for (uint32_t b = 0;
		     b < run->windows && least > 0 && time_of(run, a + length - 1) >= request.new_since &&
		     (!has_new || time_of(run, b + length - 1) < request.new_since);
		     b++)
		{
			uint32_t difference = difference_of(run, a, b);

			near[a] = difference < least ? b : near[a];
			least = HOST_MIN(least, difference);
		}
		far[a] = least != NONE ? least : 0;
	}
	for (; taken < request.wanted; taken++)
	{
		uint32_t best = 0;

		for (uint32_t a = 0; a < run->windows; a++)
			best = far[a] > far[best] ? a : best;
		if (far[best] == 0)
			break;
		CHECK(taken < run->count && run->rows[taken].start == time_of(run, best));
		CHECK(run->rows[taken].last_start == time_of(run, best + length - 1));
		CHECK(run->rows[taken].distance == similar_distance(far[best], length));
		CHECK(run->rows[taken].nearest == time_of(run, near[best]));
		CHECK(taken == 0 || run->rows[taken].score <= run->rows[taken - 1].score);
		strike(run, far, best, 0);
	}
	CHECK(run->count == taken);
}

static void
short_windows(void)
{
	check_unusual(200, 2 + test_random(9));
}

static void
windows_at_word_borders(void)
{
	check_unusual(180, 32 + test_random(4));
}

static void
many_blocks(void)
{
	check_unusual(1200, 4 + test_random(4));
}

/*
 * Whatever is chosen, each row is true, none overlaps another, and a smaller k gives the first
 * ones.
 */
static void
chosen_rules(void)
{
	discovery_request request;
	trial *run = begin_trial(&request, 1500, 8);
	finding first;

	request = (discovery_request){.step = test_random(2) * request.step,
	                              .tolerance = request.tolerance,
	                              .wanted = 8,
	                              .new_since = DISCOVERY_ALL_TIMES};
	search_rows(run, request, 1 << 24);
	for (const finding *row = run->rows; row < run->rows + run->count; row++)
	{
		exact_cells made = rows_cells(&run->given, row->step);
		uint32_t length = (uint32_t) ((row->last_start - row->start) / row->step + 1);

		CHECK(row->distance ==
		      similar_distance(rows_difference(made.cells + (row->start / row->step - made.first),
		                                       made.cells + (row->nearest / row->step - made.first),
		                                       length, run->tolerance),
		                       length));
		for (const finding *other = run->rows; other < row; other++)
			CHECK(other->score >= row->score && (other->start >= row->last_start + row->step ||
			                                     row->start >= other->last_start + other->step));
	}
	if (run->count == 0)
		return;
	first = run->rows[0];
	request.wanted = 1;
	search_rows(run, request, 1 << 24);
	CHECK(run->count == 1 && run->rows[0].start == first.start &&
	      run->rows[0].score == first.score);
}

/* Returns the next shape's first row. */
static const finding *
check_shape(const trial *run, const finding *shape, uint32_t bound)
{
	uint32_t example = (uint32_t) (shape->start / shape->step - run->cells.first);
	uint32_t *differences = HOST_NEW(uint32_t, run->windows);

	for (uint32_t at = 0; at < run->windows; at++)
		differences[at] = difference_of(run, example, at);
	CHECK(shape->distance == 0 && (uint64_t) shape->support >= run->search.request.min_support);
	for (const finding *row = shape + 1;; row++)
	{
		uint32_t best = 0;

		for (uint32_t at = 0; at < run->windows; at++)
			best = differences[at] < differences[best] ? at : best;
		if (row == shape + shape->support)
		{
			CHECK(differences[best] > bound);
			return row;
		}
		CHECK(row < run->rows + run->count && row->support == 0 &&
		      row->start == time_of(run, best));
		CHECK(row->distance == similar_distance(differences[best], run->length));
		strike(run, differences, best, NONE);
	}
}

static void
recurring_shapes(void)
{
	discovery_request request;
	trial *run = begin_trial(&request, 400, 3 + test_random(12));
	uint64_t shapes = 0;

	request.is_recurring = true;
	request.min_support = 2 + test_random(4);
	request.max_distance = test_random(2) == 0 ? NAN : test_random(40) / 100.0;
	search_rows(run, request, 1 << 24);
	for (const finding *shape = run->rows; shape < run->rows + run->count; shapes++)
		shape = check_shape(run, shape,
		                    similar_bound(isnan(request.max_distance)
		                                      ? shape[shape->support - 1].distance
		                                      : request.max_distance,
		                                  run->length));
	CHECK(shapes <= request.wanted);
}

/* With little memory the rows go to a file, and the default steps grow until they fit. */
static void
within_memory(void)
{
	discovery_request request;
	trial *run = begin_trial(&request, 1, 8);
	size_t before;

	run->given = rows_make(30000, 1000);
	request = (discovery_request){test_random(2), 0, 0, NAN, 3, DISCOVERY_ALL_TIMES, 2, NAN};
	request.length = request.is_recurring || test_random(2) ? 300 : 0;
	test_peak_bytes();
	before = test_peak_bytes();
	search_rows(run, request, 1 << 19);
	CHECK(test_peak_bytes() - before < (1 << 19) + run->capacity * sizeof(finding));
}

int
main(void)
{
	test_run("short unusual windows", 900, short_windows);
	test_run("unusual windows at the borders of words", 45, windows_at_word_borders);
	test_run("unusual windows among many", 30, many_blocks);
	test_run("lengths and steps that are chosen", 90, chosen_rules);
	test_run("recurring shapes", 450, recurring_shapes);
	test_run("default steps fit the memory", 12, within_memory);
	return test_finish();
}
