/* The example goes through the same cutter as the rows that are searched. */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "core/cells/cutter.h"
#include "tables/cells/cell_arguments.h"
#include "tables/cells/example.h"
#include "types/series.h"

/* So an hour is cut into minutes. More cells are slower, and seldom tell windows apart better. */
#define STEPS_AN_EXAMPLE 60

/* A move of less than this share of the example's range is no part of its shape. */
#define TOLERATED_SHARE 7

void
example_refuse(surveyor *survey, range_set *sensor, const char *cause)
{
	source_table *source = &survey->search->source;
	const char *detail;
	sensor_survey found = {.times = NO_TIME};

	if (sensor != NULL)
		survey_sensors(survey, sensor, ALL_TIME, &found);
	if (time_is_empty(found.times))
		survey_sensors(survey, NULL, ALL_TIME, &found);
	if (list_length(found.names) > 1)
		detail = psprintf("The sensors are %s, with", survey_names(&found));
	else
		detail = psprintf("%s has", found.names != NIL ? psprintf("Sensor %s", survey_names(&found))
		                                               : "The table");
	ereport(
		ERROR,
		(errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("%s", cause),
	     time_is_empty(found.times) ? errdetail("The table has no row with a value.")
	                                : errdetail("%s rows from %s to %s.", detail,
	                                            cell_time_text(&source->axis, found.times.first),
	                                            cell_time_text(&source->axis, found.times.last)),
	     errhint("Give example_start and example_end within those times%s, or a series as example.",
	             list_length(found.names) > 1 ? ", and example_sensor" : "")));
}

static int64
default_step(spacing_sample *gaps, time_range times)
{
	uint64 span = (uint64) times.last - (uint64) times.first;

	return step_for(spacing_usual(gaps), span / STEPS_AN_EXAMPLE + (span % STEPS_AN_EXAMPLE != 0));
}

/* Keeps the example's cells of all that it is sent. */
typedef struct example_sink
{
	cell_sink sink;
	like_request *request;
	int64 first;
	cell_cutter cutter;
} example_sink;

static void
keep_repeat(cell_sink *sink, int64 first, double value, uint64 count)
{
	example_sink *example = (example_sink *) sink;
	int128 from = (int128) first - example->first;

	for (int128 at = Max(from, 0); at < Min(from + count, example->request->length); at++)
		example->request->cells[at] = value;
}

static void
keep_cells(cell_sink *sink, int64 first, const double *values, uint32 count)
{
	for (uint32 i = 0; i < count; i++)
		keep_repeat(sink, first + i, values[i], 1);
}

static void
ignore_end(cell_sink *sink)
{
}

/* Sets the request's length and own times from the times that the example covers. */
static row_sink *
begin_cells(example_sink *example, like_request *request, time_range times, int64 step)
{
	int64 first = cell_of(times.first, step), last = cell_of(times.last, step);
	uint64 span = (uint64) times.last - (uint64) times.first;
	uint64 length = (uint64) last - (uint64) first + 1;

	if (length < 2)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("example has only one cell, and a shape needs two"),
		                span > 0 ? errhint("Give a longer example, or a step of at most %s.",
		                                   cell_interval_text((int64) span))
		                         : errhint("Give an example with rows at two times or more.")));
	if (length > SIMILAR_MAX_POINTS)
		ereport(ERROR,
		        (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		         errmsg("example has %llu cells, but may have at most %d",
		                (unsigned long long) length, SIMILAR_MAX_POINTS),
		         errhint("Give a step of %s or more, or NULL to have it chosen.",
		                 cell_interval_text(step_for(0, span / (SIMILAR_MAX_POINTS - 2) + 1)))));
	request->length = (uint32) length;
	request->cells = palloc0(length * sizeof(double));
	request->own_first = first * step;
	request->own_last = cell_last_time(last * step, step);
	*example = (example_sink){
		.sink = {keep_cells, keep_repeat, ignore_end}, .request = request, .first = first};
	return cutter_begin(&example->cutter, step, &example->sink);
}

static void
choose_tolerance(like_request *request)
{
	double low = HUGE_VAL, high = -HUGE_VAL;

	for (uint32 i = 0; i < request->length; i++)
	{
		low = Min(low, request->cells[i]);
		high = Max(high, request->cells[i]);
	}
	if (isnan(request->tolerance))
		request->tolerance = isinf(high - low) ? high / TOLERATED_SHARE - low / TOLERATED_SHARE
		                                       : (high - low) / TOLERATED_SHARE;
}

static range_set *
sensor_named(surveyor *survey, char *name)
{
	source_table *source = &survey->search->source;
	range_set *sensor = palloc(sizeof(range_set));
	Datum key;

	if (!source_has_sensor(source))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("%s has no sensor column to find example_sensor in", source->name),
		                errhint("Name one with sensor_column, or leave example_sensor out.")));
	if (!sensor_try_key_of_text(&source->sensors, name, &key))
		example_refuse(survey, NULL, psprintf("there is no sensor %s", quote_literal_cstr(name)));
	ranges_begin(sensor, &source->sensors);
	ranges_add(sensor, key, ALL_TIME);
	ranges_tidy(sensor, 1);
	return sensor;
}

/* The only one that has rows at those times, or NULL if none has. */
static range_set *
only_sensor(surveyor *survey, time_range times)
{
	sensor_survey *found = palloc(sizeof(sensor_survey));

	survey_sensors(survey, NULL, times, found);
	if (list_length(found->names) > 1)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("several sensors have rows at the example's times"),
		                errhint("Give example_sensor one of: %s.", survey_names(found))));
	return found->names != NIL ? &found->keys : NULL;
}

static void __attribute__((noreturn))
refuse_empty(surveyor *survey, range_set *sensor, const char *name, time_range times)
{
	time_axis *axis = &survey->search->source.axis;

	example_refuse(survey, sensor,
	               psprintf("example is empty: %s has no value from %s to %s",
	                        name != NULL ? psprintf("sensor %s", quote_literal_cstr(name))
	                                     : survey->search->source.name,
	                        cell_time_text(axis, times.first), cell_time_text(axis, times.last)));
}

/* An infinite end stays as it is. */
static time_range
whole_cells(time_range times, int64 step)
{
	if (!TIMESTAMP_NOT_FINITE(times.first))
		times.first = cell_of(times.first, step) * step;
	if (!TIMESTAMP_NOT_FINITE(times.last))
		times.last = cell_last_time(cell_of(times.last, step) * step, step);
	return times;
}

range_set *
example_of_times(like_request *request, surveyor *survey, char *name, TimestampTz start,
                 TimestampTz end)
{
	source_table *source = &survey->search->source;
	time_range given = {axis_clock_at(&source->axis, start), axis_clock_at(&source->axis, end)};
	time_range times = request->step > 0 ? whole_cells(given, request->step) : given, read;
	range_set *sensor = name != NULL                ? sensor_named(survey, name)
	                    : source_has_sensor(source) ? only_sensor(survey, times)
	                                                : NULL;
	row_survey *rows = palloc(sizeof(row_survey));
	example_sink example;
	row_sink *sink;

	if (sensor != NULL || !source_has_sensor(source))
		survey_around(survey, sensor, times, rows);
	if ((sensor == NULL && source_has_sensor(source)) || time_is_empty(rows->inside))
		refuse_empty(survey, sensor, name, given);

	/* A sensor has no cells beyond its rows. Within them, an empty cell needs the row before. */
	read =
		(time_range){rows->outside.first != PG_INT64_MIN ? rows->outside.first : rows->inside.first,
	                 rows->outside.last != PG_INT64_MAX ? rows->outside.last : rows->inside.last};
	times = time_overlap(times, read);
	if (request->step == 0)
		request->step = default_step(&rows->gaps, times);
	sink = begin_cells(&example, request, times, request->step);
	survey_send(survey, sensor,
	            time_hull(read, (time_range){request->own_first, request->own_last}), sink);
	choose_tolerance(request);
	return sensor;
}

/* Gives the finite points, with their times on the table's clock or else their positions. */
static uint32
read_series(store_reader *series, time_axis *axis, int64 *times, double *values)
{
	uint32 count = 0;
	store_cursor at;

	for (store_begin(&at, series); store_next(&at); host_tick(at.position))
	{
		int64 time = series->timed ? store_time_at(series, at.position) : at.position;

		if (!isfinite(at.value) || TIMESTAMP_NOT_FINITE(time))
			continue;
		time = series->timed ? axis_clock_at(axis, time) : time;

		/* An hour that the clocks repeat must not go back. */
		times[count] = count > 0 ? Max(time, times[count - 1]) : time;
		values[count++] = at.value;
	}
	return count;
}

void
example_of_series(like_request *request, surveyor *survey, Datum value)
{
	spacing_sample *gaps = palloc0(sizeof(spacing_sample));
	example_sink example;
	store_reader series;
	time_range span;
	row_sink *sink;
	double *values;
	int64 *times;
	uint32 count;

	series_open(&series, value);
	times = HOST_NEW(int64, series.length);
	values = HOST_NEW(double, series.length);
	count = read_series(&series, &survey->search->source.axis, times, values);
	if (count == 0)
		example_refuse(survey, NULL, "example is empty: the series has no value");
	span = (time_range){times[0], times[count - 1]};
	if (!series.timed && span.last - span.first >= SIMILAR_MAX_POINTS)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		                errmsg("example has %u cells, but may have at most %d",
		                       (uint32) (span.last - span.first + 1), SIMILAR_MAX_POINTS),
		                errhint("Give it times, or shorten it with op_downsample(example, %u) and "
		                        "give a step that many times as long.",
		                        (series.length - 1) / SIMILAR_MAX_POINTS + 1)));
	spacing_add(gaps, times, count);
	if (request->step == 0)
		request->step = series.timed ? default_step(gaps, span) : survey_spacing(survey->search);
	sink = begin_cells(&example, request, span, series.timed ? request->step : 1);
	for (uint32 done = 0; done < count; done += BLOCK_POINTS, host_check_interrupts())
		sink->rows(sink, times + done, values + done, Min(count - done, BLOCK_POINTS));
	sink->end(sink);
	choose_tolerance(request);
	pfree(times);
	pfree(values);
}
