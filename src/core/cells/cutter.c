/* A cell's rows are added up in their order, so the result does not depend on how they are sent. */
#include <math.h>
#include <string.h>

#include "core/cells/cutter.h"
#include "core/store/decimal.h"

/* Fewer empty cells than this go out with the others. */
#define LEAST_REPEAT 16

/* A sum is taken for a decimal only if its error is under 2^-8 of the last digit. */
#define SPARE_BITS 8

HOST_INLINE bool
is_near_whole(double number, double error)
{
	return fabs(number - decimal_nearest_whole(number)) <= error;
}

/* The most decimal places, perhaps none, at which that error is small. */
HOST_INLINE int
places_for(double error)
{
	uint64_t bits;
	int room;

	memcpy(&bits, &error, sizeof(bits));
	room = 1022 - SPARE_BITS - (int) (bits >> 52);
	return HOST_MIN(HOST_MAX(room, 0) * 3 / 10, DECIMAL_MAX_SCALE);
}

/*
 * Rounding would make the mean of 0.1 and 0.5 differ from that of 0.2 and 0.4. So where the rows
 * look like decimals, their sum is put back on the nearest decimal before it is divided.
 */
HOST_INLINE double
mean_of(const cell_rows *rows)
{
	double count = (double) rows->count, error, power;
	int places;

	if (rows->low == rows->high)
		return rows->low;
	if (rows->sum == decimal_nearest_whole(rows->sum))
		return isinf(rows->sum)
		           ? HOST_MAX(HOST_MIN(rows->small_sum / count * 0x1p64, rows->high), rows->low)
		           : rows->sum / count;
	error = count * count * HOST_MAX(-rows->low, rows->high) * 0x1p-53;
	places = places_for(error);
	power = decimal_powers[places];
	if (places > 0 && is_near_whole(rows->sum * power, 2 * error * power) &&
	    is_near_whole(rows->low * power, fabs(rows->low) * power * 0x1p-52) &&
	    is_near_whole(rows->high * power, fabs(rows->high) * power * 0x1p-52))
		return decimal_nearest_whole(rows->sum * power) / (count * power);
	return rows->sum / count;
}

static void
send_batch(cell_cutter *cutter)
{
	if (cutter->count > 0)
		cutter->next->cells(cutter->next, cutter->cell - cutter->count, cutter->batch,
		                    cutter->count);
	cutter->count = 0;
}

HOST_INLINE void
put_cell(cell_cutter *cutter, double value)
{
	cutter->batch[cutter->count++] = value;
	cutter->cell++;
	if (cutter->count == CUTTER_BATCH)
		send_batch(cutter);
}

static void
end_cell(cell_cutter *cutter)
{
	if (cutter->holds_silence)
		cutter->cell++;
	else
		put_cell(cutter, cutter->rows.count > 0 ? mean_of(&cutter->rows) : cutter->rows.last);
	cutter->holds_silence = false;
	cutter->rows.count = 0;
}

void
cutter_wait(cell_cutter *cutter, int64_t time)
{
	int64_t cell = cell_of(time, cutter->step);
	uint64_t empty;

	if (!cutter->has_cell || time <= cutter->last_time)
		return;
	end_cell(cutter);
	empty = (uint64_t) cell - (uint64_t) cutter->cell;
	if (empty >= LEAST_REPEAT)
	{
		send_batch(cutter);
		cutter->next->repeat(cutter->next, cutter->cell, cutter->rows.last, empty);
		cutter->cell = cell;
	}
	while (cutter->cell < cell)
		put_cell(cutter, cutter->rows.last);
	cutter->last_time = cell_last_time(cell * cutter->step, cutter->step);
}

/* Adds the rows from `at` that are in the cell, and returns the place of the next. */
HOST_INLINE uint32_t
add_rows(cell_rows *rows, int64_t last_time, const int64_t *times, const double *values,
         uint32_t at, uint32_t count)
{
	for (; at < count && times[at] <= last_time; at++)
	{
		double value = values[at];

		rows->count++;
		rows->sum += value;
		rows->small_sum += value * 0x1p-64;
		rows->low = HOST_MIN(rows->low, value);
		rows->high = HOST_MAX(rows->high, value);
		rows->last = value;
	}
	return at;
}

HOST_INLINE cell_rows
one_row(double value)
{
	return (cell_rows){1, value, value, value, value * 0x1p-64, value};
}

/* The usual case, in which each cell follows the last, keeps its sums in registers. */
static void
take_rows(row_sink *sink, const int64_t *times, const double *values, uint32_t count)
{
	cell_cutter *cutter = (cell_cutter *) sink;
	int64_t step = cutter->step;

	if (!cutter->has_cell)
	{
		cutter->has_cell = true;
		cutter->cell = cell_of(times[0], step);
		cutter->last_time = cell_last_time(cutter->cell * step, step);
	}
	for (uint32_t at = 0; at < count;)
	{
		int64_t last_time;
		cell_rows rows;

		cutter_wait(cutter, times[at]);
		last_time = cutter->last_time;
		rows = cutter->rows.count > 0 ? cutter->rows : one_row(values[at++]);
		while ((at = add_rows(&rows, last_time, times, values, at, count)) < count &&
		       !cutter->holds_silence && last_time <= INT64_MAX - step &&
		       times[at] <= last_time + step)
		{
			put_cell(cutter, mean_of(&rows));
			last_time += step;
			rows = one_row(values[at++]);
		}
		cutter->rows = rows;
		cutter->last_time = last_time;
	}
}

static void
take_end(row_sink *sink)
{
	cell_cutter *cutter = (cell_cutter *) sink;

	if (cutter->has_cell)
		end_cell(cutter);
	cutter->has_cell = false;
	send_batch(cutter);
	cutter->next->end(cutter->next);
}

static void
take_silence(row_sink *sink, int64_t until)
{
	cell_cutter *cutter = (cell_cutter *) sink;

	if (!cutter->has_cell || until > cutter->last_time)
	{
		take_end(sink);
		return;
	}
	send_batch(cutter);
	cutter->next->end(cutter->next);
	cutter->holds_silence = true;
}

row_sink *
cutter_begin(cell_cutter *cutter, int64_t step, cell_sink *next)
{
	*cutter = (cell_cutter){
		.sink = {take_rows, take_silence, take_end, false}, .step = step, .next = next};
	return &cutter->sink;
}
