/* Stretches lie end to end, and a place whose window would run into the next is no window. */
#include <math.h>

#include "core/base/bits.h"
#include "core/cells/board.h"

/* A value with room to grow, a flag, two numbers for a search, and its share of the stretches. */
#define BYTES_A_CELL 32

#define WORDS_AT_ONCE 16384
#define LARGE_SHARE 100

static uint32_t
planes_of(uint32_t length)
{
	return (length - 2) / PAIRS_A_WORD + 1;
}

uint64_t
board_most_cells(size_t memory, uint32_t length)
{
	size_t planes = planes_of(length);
	size_t fixed =
		planes * (length + 2 * PAIRS_WINDOWS) * (sizeof(pair_test) + 3 * sizeof(uint64_t));

	return HOST_MIN((memory - HOST_MIN(memory, fixed)) / (BYTES_A_CELL + planes * sizeof(uint64_t)),
	                INT32_MAX);
}

/* Returns where the cells go, or NULL if they are not kept. */
static double *
add_cells(cell_board *board, int64_t first, uint64_t count)
{
	uint64_t place = board->count;

	board->count += count;
	if (board->count > board->most)
		return NULL;
	if (board->is_broken)
	{
		HOST_GROW(board->stretches, board->stretch_count, board->stretch_capacity);
		board->stretches[board->stretch_count++] = (board_stretch){(uint32_t) place, first};
	}
	board->is_broken = false;
	HOST_GROW(board->values, board->count + PAIRS_A_WORD, board->capacity);
	return board->values + place;
}

static void
take_cells(cell_sink *sink, int64_t first, const double *values, uint32_t count)
{
	double *out = add_cells((cell_board *) sink, first, count);

	if (out != NULL)
		memcpy(out, values, count * sizeof(*values));
}

static void
add_copies(cell_board *board, int64_t first, double value, uint64_t count)
{
	double *out = add_cells(board, first, count);

	for (uint64_t i = 0; out != NULL && i < count; host_tick(i++))
		out[i] = value;
}

static void
take_end(cell_sink *sink)
{
	((cell_board *) sink)->is_broken = true;
}

/*
 * The start keeps two windows, so that one that reaches into it has a flat one that it is clear of.
 */
static void
take_repeat(cell_sink *sink, int64_t first, double value, uint64_t count)
{
	cell_board *board = (cell_board *) sink;
	int64_t end = (int64_t) ((uint64_t) first + count);

	if (count > 4 * (uint64_t) board->length && end * board->cutter.step < board->whole_from)
	{
		add_copies(board, first, value, 2 * (uint64_t) board->length);
		board->is_broken = true;
		first = end - board->length;
		count = board->length;
	}
	add_copies(board, first, value, count);
}

row_sink *
board_begin(cell_board *board, int64_t step, uint32_t length, uint64_t most, int64_t whole_from)
{
	*board = (cell_board){.sink = {take_cells, take_repeat, take_end},
	                      .length = length,
	                      .most = most,
	                      .whole_from = whole_from,
	                      .is_broken = true,
	                      .planes = planes_of(length)};
	return cutter_begin(&board->cutter, step, &board->sink);
}

int64_t
board_time(const cell_board *board, uint32_t place)
{
	size_t low = 0, high = board->stretch_count;

	while (high - low > 1)
		if (board->stretches[(low + high) / 2].place <= place)
			low = (low + high) / 2;
		else
			high = (low + high) / 2;
	return (board->stretches[low].cell + (place - board->stretches[low].place)) *
	       board->cutter.step;
}

uint32_t
board_first_ending_from(const cell_board *board, int64_t time)
{
	uint32_t low = 0, high = (uint32_t) board->count - board->length + 1;

	while (low < high)
		if (board_time(board, (low + high) / 2 + board->length - 1) < time)
			low = (low + high) / 2 + 1;
		else
			high = (low + high) / 2;
	return low;
}

static uint32_t
stretch_end(const cell_board *board, size_t stretch)
{
	return stretch + 1 < board->stretch_count ? board->stretches[stretch + 1].place
	                                          : (uint32_t) board->count;
}

/* In small parts, so that no sum overflows. */
double
board_usual_change(const cell_board *board, uint32_t before)
{
	uint32_t half = board->length / 2;
	double sum = 0, count = 0, part = 0x1p-34;

	for (size_t i = 0; i < board->stretch_count; i++)
	{
		uint32_t end = HOST_MIN(stretch_end(board, i), before + board->length - 1);

		for (uint32_t at = board->stretches[i].place; at + half < end; host_tick(at++), count++)
			sum += fabs(board->values[at + half] * part - board->values[at] * part);
	}
	return count > 0 ? sum / count / part : 0;
}

/*
 * A heap keeps the largest, inverted so that the least of them is on top. Halves cannot overflow.
 */
double
board_large_change(const cell_board *board)
{
	uint32_t half = board->length / 2;
	size_t kept = board->count / LARGE_SHARE + 1;
	uint64_t *largest = HOST_NEW(uint64_t, kept);
	double change;

	memset(largest, 0xFF, kept * sizeof(*largest));
	for (size_t i = 0; i < board->stretch_count; i++)
		for (uint32_t at = board->stretches[i].place; at + half < stretch_end(board, i);
		     host_tick(at++))
		{
			uint64_t key =
				~code_of_value(fabs(board->values[at + half] / 2 - board->values[at] / 2));

			if (key < largest[0])
			{
				largest[0] = key;
				nearest_sift_down(largest, kept, 0);
			}
		}
	change = 2 * code_to_value((int64_t) ~largest[0]);
	host_free(largest);
	return change;
}

/* Tests of the same pairs, for words whose planes are `stride` apart. */
static pair_test *
list_tests(cell_board *board, size_t stride)
{
	pair_test *tests = HOST_NEW(pair_test, similar_test_count(board->length));

	board->test_count = similar_list_tests(tests, board->length, stride);
	return tests;
}

static size_t
change_stride(const cell_board *board)
{
	return board->length + PAIRS_WINDOWS;
}

static void
make_room(cell_board *board)
{
	uint32_t count = (uint32_t) board->count;

	board->windows = count - board->length + 1;
	board->is_window = HOST_NEW_ZERO(uint8_t, count + PAIRS_WINDOWS);
	for (size_t i = 0; i < board->stretch_count; host_tick(i++))
	{
		uint32_t first = board->stretches[i].place, cells = stretch_end(board, i) - first;

		if (cells >= board->length)
			memset(board->is_window + first, true, cells - board->length + 1);
	}
	memset(board->values + count, 0, PAIRS_A_WORD * sizeof(double));
	board->stride = (size_t) count + PAIRS_WINDOWS;
	board->words = HOST_NEW(uint64_t, board->planes * board->stride);
	board->tests = list_tests(board, board->stride);
	board->change_tests = list_tests(board, change_stride(board));
	board->changes = HOST_NEW_ZERO(uint64_t, board->planes * change_stride(board));
}

void
board_prepare(cell_board *board, double tolerance)
{
	uint32_t count = (uint32_t) board->count;

	if (board->words == NULL)
		make_room(board);
	board->tolerance = tolerance;
	for (uint32_t plane = 0; plane < board->planes; plane++)
	{
		uint32_t skipped = 1 + plane * PAIRS_A_WORD;
		uint64_t *words = board->words + plane * board->stride;

		for (uint32_t at = 0; at < count - skipped; at += WORDS_AT_ONCE, host_check_interrupts())
			pairs_compare_values(board->values + at, board->values + at + skipped, tolerance,
			                     HOST_MIN(WORDS_AT_ONCE, count - skipped - at), words + at);
		memset(words + count - skipped, 0, (skipped + PAIRS_WINDOWS) * sizeof(*words));
	}
}

void
board_release(cell_board *board)
{
	host_free(board->values);
	host_free(board->stretches);
	host_free(board->is_window);
	host_free(board->words);
	host_free(board->changes);
	host_free(board->tests);
	host_free(board->change_tests);
}

uint32_t
board_choose(cell_board *board, uint32_t place)
{
	uint32_t moves = 0;

	for (pair_test *test = board->tests; test < board->tests + board->test_count; test++)
	{
		test->expected = board->words[test->offset + place];
		moves += bits_count(test->expected & test->mask);
	}
	return moves;
}

/* The bits in which two runs of words differ are measured against words of no bits. */
void
board_measure_along(cell_board *board, uint32_t a, uint32_t b, uint64_t *differences)
{
	for (uint32_t plane = 0; plane < board->planes; plane++)
	{
		const uint64_t *words = board->words + plane * board->stride;
		uint64_t *restrict changes = board->changes + plane * change_stride(board);
		size_t count = board->length - plane * PAIRS_A_WORD + PAIRS_WINDOWS - 2;

		for (size_t i = 0; i < count; i++)
			changes[i] = words[a + i] ^ words[b + i];
	}
	pairs_measure(board->change_tests, board->test_count, board->changes, UINT32_MAX, differences);
}
