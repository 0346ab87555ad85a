/* The work that is done for every row read. */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/memutils.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

#include "tables/source/row_receiver.h"
#include "types/arrays.h"
#include "types/series.h"

#define PROGRESS_ROWS 65536

static void
ignore_value(row_hooks *hooks, Datum key, int64 time)
{
}

row_hooks row_hooks_lenient = {.bad_value = ignore_value};

void
row_report_bad_value(int level, source_table *source, Datum key, int64 time)
{
	text *sensor = sensor_text(&source->sensors, key);

	ereport(level,
	        (errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
	         errmsg("value%s at %s cannot be held as float8",
	                sensor != NULL ? psprintf(" of sensor \"%s\"", text_to_cstring(sensor)) : "",
	                timestamptz_to_str(axis_instant(&source->axis, time))),
	         errdetail("Rounding could make different values of column \"%s\" equal.",
	                   source->columns[COLUMN_VALUE].name),
	         errhint("Correct the row, leave it out with sensors, since or until, or read a view "
	                 "that casts the column.")));
}

/* As a cast would, but with false in place of its error. */
static bool
read_number(Oid type, Datum number, double *value)
{
	if (type == INT8OID)
	{
		*value = (double) DatumGetInt64(number);
		return *value < 0x1p63 && (int64) *value == DatumGetInt64(number);
	}
	if (type == NUMERICOID)
	{
		*value = DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, number));
		return !isinf(*value) || numeric_is_inf(DatumGetNumeric(number));
	}
	*value = arrays_value_of(number, type);
	return true;
}

static inline bool
is_wanted(const row_receiver *receiver, int64 time)
{
	for (size_t i = 0; receiver->skipped != NULL && i < receiver->skipped->count; i++)
		if (time >= receiver->skipped->ranges[i].first && time <= receiver->skipped->ranges[i].last)
			return false;
	return time >= receiver->wanted.first && time <= receiver->wanted.last;
}

static void
add_series(row_receiver *receiver, Datum key, Datum value)
{
	store_reader series;
	store_cursor at;

	series_open(&series, value);
	if (!series.timed && series.length > 0)
	{
		if (receiver->hooks->untimed == NULL)
			ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			                errmsg("column \"%s\" holds a series with no times",
			                       receiver->source->columns[COLUMN_VALUE].name),
			                errhint("Only op_mine takes those, and then not with since, until or "
			                        "max_gap. Use op_match on each row.")));
		MemoryContextSwitchTo(receiver->home);
		receiver->hooks->untimed(receiver->hooks, key, value);
		return;
	}
	if (series.length == 0 || store_time_at(&series, 0) > receiver->wanted.last ||
	    store_time_at(&series, series.length - 1) < receiver->wanted.first)
		return;
	for (store_begin(&at, &series); store_next(&at);)
	{
		TimestampTz time = store_time_at(&series, at.position);

		if (!TIMESTAMP_NOT_FINITE(time) && is_wanted(receiver, time))
			receiver->points.add(receiver->points.arg, key, time, at.value);
	}
}

static inline void
add_row(row_receiver *receiver, const Datum *values, const bool *nulls)
{
	source_table *source = receiver->source;
	compound_key *compound = source->sensors.compound;
	Oid type = source->columns[COLUMN_VALUE].type;
	Datum key = BoolGetDatum(false);
	double value = NAN;
	int64 time;

	if (unlikely(compound != NULL))
	{
		key = compound_of_values(compound, values, nulls);
		if (key == (Datum) 0 ||
		    (receiver->only != (Datum) 0 && !datum_image_eq(key, receiver->only, false, -1)))
			return;
		values += compound->count;
		nulls += compound->count;
	}
	else if (source->columns[COLUMN_SENSOR].number != InvalidAttrNumber)
	{
		if (*nulls++)
			return;
		key = sensor_key(&source->sensors, *values++);
	}
	if (nulls[0])
		return;
	if (source->holds_series)
	{
		add_series(receiver, key, values[0]);
		return;
	}
	if (!axis_read(&source->axis, values[0], &time) || !is_wanted(receiver, time))
		return;
	if (likely(!nulls[1] && type == FLOAT8OID))
		value = DatumGetFloat8(values[1]);
	else if (!nulls[1] && !read_number(type, values[1], &value))
	{
		if (receiver->hooks->bad_value == NULL)
			row_report_bad_value(ERROR, source, key, time);
		else
			receiver->hooks->bad_value(receiver->hooks, key, time);
		value = NAN;
	}
	if (receiver->hooks->placed != NULL)
		receiver->hooks->placed(receiver->hooks, DatumGetObjectId(values[2]), time);
	receiver->points.add(receiver->points.arg, key, time, value);
}

void
row_receiver_take(row_receiver *receiver, const Datum *values, const bool *nulls)
{
	MemoryContext caller = MemoryContextSwitchTo(receiver->scratch);

	add_row(receiver, values, nulls);
	if (++receiver->rows % PROGRESS_ROWS == 0 && receiver->hooks->progress != NULL)
		receiver->hooks->progress(receiver->hooks, receiver->rows);
	MemoryContextSwitchTo(caller);
	if (!receiver->scratch->isReset)
		MemoryContextReset(receiver->scratch);
}

static bool
receive_row(TupleTableSlot *slot, DestReceiver *self)
{
	slot_getallattrs(slot);
	row_receiver_take((row_receiver *) self, slot->tts_values, slot->tts_isnull);
	return true;
}

/* The rows are read as raw datums, so the query must be of the table that was described. */
static void
check_columns(DestReceiver *self, int operation, TupleDesc columns)
{
	const source_table *source = ((row_receiver *) self)->source;
	bool is_same = true;
	int next = 0;

	for (; next < source_sensor_columns(source); next++)
		is_same &=
			TupleDescAttr(columns, next)->atttypid == source_sensor_column(source, next)->type;
	for (int role = COLUMN_TIME; role < COLUMN_ROLES; role++)
		if (source->columns[role].number != InvalidAttrNumber)
			is_same &= TupleDescAttr(columns, next++)->atttypid == source->columns[role].type;
	if (!is_same)
		ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
		                errmsg("%s was replaced while it was being read", source->name),
		                errhint("Try again.")));
}

static void
do_nothing(DestReceiver *self)
{
}

void
row_receiver_begin(row_receiver *receiver, source_table *source, point_taker points,
                   row_hooks *hooks)
{
	*receiver = (row_receiver){
		.base = {receive_row, check_columns, do_nothing, do_nothing, DestTuplestore},
		.source = source,
		.points = points,
		.hooks = hooks,
		.home = CurrentMemoryContext,
		.scratch = AllocSetContextCreate(CurrentMemoryContext, "opst row", ALLOCSET_DEFAULT_SIZES)};
}
