/* Peaks and troughs: as rows by op_swings, and as a series by op_turning_points. */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "functions/support/call.h"
#include "functions/support/printed.h"
#include "types/points.h"

typedef enum swing_kind
{
	SWING_PEAK,
	SWING_TROUGH,
	SWING_UNKNOWN
} swing_kind;

typedef struct extreme
{
	uint32 position;
	double value;
} extreme;

typedef struct swing_finder swing_finder;
struct swing_finder
{
	store_reader series;
	double min_change;

	/* Both are called in order of position. `edge` gets each gap, and the ends of each stretch. */
	void (*swing)(swing_finder *finder, extreme point, swing_kind kind, bool confirmed);
	void (*edge)(swing_finder *finder, extreme point);
};

static void
begin_finder(swing_finder *finder, FunctionCallInfo fcinfo)
{
	finder->min_change = PG_GETARG_FLOAT8(1);
	if (isnan(finder->min_change) || finder->min_change < 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("min_change must be at least 0, not %g", finder->min_change),
		                errhint("Give the size of the largest move that is only noise.")));
	series_open(&finder->series, PG_GETARG_DATUM(0));
}

static pg_attribute_always_inline bool
is_far(double high, double low, double change, bool relative, double base)
{
	return relative ? printed_exceeds_share(high, low, change, base)
	                : printed_exceeds(high, low, change);
}

/*
 * Follows the highest and lowest points since the last swing; the first of equals stands for its
 * plateau. Until there is a swing, either may become one. Returns false at the end of the series.
 */
static pg_attribute_always_inline bool
find_in_stretch(swing_finder *finder, store_cursor *at, bool relative)
{
	extreme now = {at->position, at->value}, high = now, low = now;
	double change = finder->min_change;
	swing_kind next = SWING_UNKNOWN;
	bool more;

	finder->edge(finder, now);
	while ((more = store_next(at)) && !isnan(at->value))
	{
		now = (extreme){at->position, at->value};
		if (next != SWING_TROUGH && is_far(high.value, now.value, change, relative, high.value))
		{
			finder->swing(finder, high, SWING_PEAK, true);
			next = SWING_TROUGH;
			low = now;
		}
		else if (next != SWING_PEAK && is_far(now.value, low.value, change, relative, low.value))
		{
			finder->swing(finder, low, SWING_TROUGH, true);
			next = SWING_PEAK;
			high = now;
		}
		else
		{
			high.position += (now.position - high.position) * (now.value > high.value);
			high.value = Max(high.value, now.value);
			low.position += (now.position - low.position) * (now.value < low.value);
			low.value = Min(low.value, now.value);
		}
	}
	if (next != SWING_UNKNOWN)
		finder->swing(finder, next == SWING_PEAK ? high : low, next, false);
	finder->edge(finder, now);
	return more;
}

static void
find_swings(swing_finder *finder, bool relative)
{
	store_cursor at;

	store_begin(&at, &finder->series);
	for (bool more = store_next(&at); more;)
		if (isnan(at.value))
		{
			finder->edge(finder, (extreme){at.position, NAN});
			more = store_next(&at);
		}
		else
			more =
				relative ? find_in_stretch(finder, &at, true) : find_in_stretch(finder, &at, false);
}

typedef struct swing_rows
{
	swing_finder finder;
	call_rows rows;
	Datum kinds[SWING_UNKNOWN];
} swing_rows;

static void
put_swing(swing_finder *finder, extreme point, swing_kind kind, bool confirmed)
{
	swing_rows *out = (swing_rows *) finder;

	call_put(&out->rows, UInt32GetDatum(point.position + 1));
	call_put_time(&out->rows, &finder->series, point.position);
	call_put(&out->rows, Float8GetDatum(point.value));
	call_put(&out->rows, out->kinds[kind]);
	call_put(&out->rows, BoolGetDatum(confirmed));
	call_end_row(&out->rows);
}

static void
skip_edge(swing_finder *finder, extreme point)
{
}

SCOPED_FUNCTION(op_swings, RETURNS_VALUE)
{
	swing_rows out = {.finder = {.swing = put_swing, .edge = skip_edge},
	                  .kinds = {[SWING_PEAK] = CStringGetTextDatum("peak"),
	                            [SWING_TROUGH] = CStringGetTextDatum("trough")}};

	call_rows_begin(&out.rows, fcinfo);
	begin_finder(&out.finder, fcinfo);
	find_swings(&out.finder, PG_GETARG_BOOL(2));
	return (Datum) 0;
}

typedef struct turn_list
{
	swing_finder finder;
	point_list kept;
	int64 last_kept;
} turn_list;

static void
keep_point(swing_finder *finder, extreme point)
{
	turn_list *turns = (turn_list *) finder;

	if (point.position > turns->last_kept)
		points_add(&turns->kept, point.value,
		           finder->series.timed ? store_time_at(&finder->series, point.position) : 0);
	turns->last_kept = point.position;
}

static void
keep_confirmed(swing_finder *finder, extreme point, swing_kind kind, bool confirmed)
{
	if (confirmed)
		keep_point(finder, point);
}

SCOPED_FUNCTION(op_turning_points, RETURNS_VARLENA)
{
	turn_list turns = {.finder = {.swing = keep_confirmed, .edge = keep_point}, .last_kept = -1};

	begin_finder(&turns.finder, fcinfo);
	points_begin(&turns.kept, turns.finder.series.timed);
	find_swings(&turns.finder, false);
	return points_to_series(&turns.kept);
}
