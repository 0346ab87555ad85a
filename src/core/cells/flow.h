/*
 * How one sensor's rows, and then its cells, are handed on. Put a sink first in a struct to receive
 * them. A time counts microseconds from 2000, and cell n of a step begins at n times the step.
 */
#ifndef OPST_FLOW_H
#define OPST_FLOW_H

#include "core/base/host.h"

/* About 9,000 years. Four times that still leaves room for sums. */
#define CELLS_LONGEST_STEP ((int64_t) 1 << 58)

typedef struct row_sink row_sink;
struct row_sink
{
	/* At least one row. Times never fall, and values are finite. */
	void (*rows)(row_sink *sink, const int64_t *times, const double *values, uint32_t count);

	/* No window may span the silence that the next row, at this time, ends. */
	void (*silence)(row_sink *sink, int64_t until);

	void (*end)(row_sink *sink);

	/* The sink sets this if it needs no more of the sensor. */
	bool is_full;
};

typedef struct cell_sink cell_sink;
struct cell_sink
{
	void (*cells)(cell_sink *sink, int64_t first, const double *values, uint32_t count);

	/* Many cells of one value, as in a silence. */
	void (*repeat)(cell_sink *sink, int64_t first, double value, uint64_t count);

	/* The cells that follow, if any, are not neighbours of those before. */
	void (*end)(cell_sink *sink);
};

HOST_INLINE int64_t
cell_of(int64_t time, int64_t step)
{
	return time / step - (time % step < 0);
}

/* The last microsecond of the cell that begins at `start`. */
HOST_INLINE int64_t
cell_last_time(int64_t start, int64_t step)
{
	return start > INT64_MAX - step ? INT64_MAX : start + step - 1;
}

#endif
