/* Without an index, each query reads the whole table, so one serves as many looks as it can. */
#include "postgres.h"

#include "utils/builtins.h"

#include "tables/cells/survey.h"

void
survey_begin(surveyor *survey, table_query *search)
{
	*survey = (surveyor){.search = search};
	search->is_read_again = true;
}

void
survey_end(surveyor *survey)
{
	query_close(&survey->own);
}

static bool
covers(const table_query *query, const range_set *sensors, time_range times)
{
	for (size_t i = 0; sensors != NULL && query->sensors != NULL && i < sensors->count; i++)
		if (!ranges_name(query->sensors, sensors->ranges[i].key))
			return false;
	return (sensors != NULL || query->sensors == NULL) && time_covers(query->times, times);
}

void
survey_send(surveyor *survey, range_set *sensors, time_range times, row_sink *sink)
{
	table_query *search = survey->search, *own = &survey->own;
	time_range raw = axis_of_clock(&search->source.axis, times);
	cell_feed feed;

	if (covers(search, sensors, raw) && query_is_local(search))
		survey->current = search;
	else
	{
		if (own->reading == NULL || !covers(own, sensors, raw))
		{
			query_close(own);
			query_begin_beside(own, search, sensors, raw);
		}
		survey->current = own;
	}
	query_pass(survey->current, sensors, raw,
	           cell_feed_begin(&feed, &search->source.axis, NULL, sink));
}

typedef struct around_sink
{
	row_sink sink;
	time_range times;
	row_survey *found;
} around_sink;

static void
note_rows(row_sink *sink, const int64 *times, const double *values, uint32 count)
{
	around_sink *around = (around_sink *) sink;
	row_survey *found = around->found;
	uint32 from = 0, to;

	while (from < count && times[from] < around->times.first)
		found->outside.first = times[from++];
	for (to = from; to < count && times[to] <= around->times.last; to++)
		found->inside = time_hull(found->inside, (time_range){times[to], times[to]});
	spacing_add(&found->gaps, times + from, to - from);
	if (to < count && !sink->is_full)
		found->outside.last = times[to];
	sink->is_full = to < count;
}

static void
ignore_end(row_sink *sink)
{
}

static int64
saturated(int128 time)
{
	return (int64) Max(Min(time, PG_INT64_MAX), PG_INT64_MIN);
}

static void
look_around(surveyor *survey, range_set *sensor, time_range times, time_range read,
            row_survey *found)
{
	around_sink around = {{note_rows, NULL, ignore_end, false}, times, found};

	*found = (row_survey){.inside = NO_TIME, .outside = ALL_TIME};
	survey_send(survey, sensor, read, &around.sink);
}

/* The nearest rows are mostly within a margin, which also holds the rest of the outer cells. */
void
survey_around(surveyor *survey, range_set *sensor, time_range times, row_survey *found)
{
	int128 margin = (int128) times.last - times.first + 1;
	time_range read = {saturated(times.first - margin), saturated(times.last + margin)},
			   wide = read;

	look_around(survey, sensor, times, read, found);
	if (time_is_empty(found->inside))
		return;
	if (found->inside.first > times.first && found->outside.first == PG_INT64_MIN)
		wide.first = PG_INT64_MIN;
	if (found->inside.last < times.last && found->outside.last == PG_INT64_MAX)
		wide.last = PG_INT64_MAX;
	if (!time_covers(read, wide))
		look_around(survey, sensor, times, wide, found);
}

typedef struct name_sink
{
	row_sink sink;
	surveyor *survey;
	sensor_survey *found;
	bool has_rows;
} name_sink;

static void
note_times(row_sink *sink, const int64 *times, const double *values, uint32 count)
{
	name_sink *names = (name_sink *) sink;

	names->has_rows = true;
	if (list_length(names->found->names) == SURVEY_NAMES)
		sink->is_full = names->found->has_more = true;
	else
		names->found->times =
			time_hull(names->found->times, (time_range){times[0], times[count - 1]});
}

static void
note_name(row_sink *sink)
{
	name_sink *names = (name_sink *) sink;
	table_query *query = names->survey->current;

	if (names->has_rows && !sink->is_full && query_sensor(query) != NULL)
	{
		ranges_add(&names->found->keys, query->key, ALL_TIME);
		names->found->names = lappend(names->found->names, text_to_cstring(query_sensor(query)));
	}
	names->has_rows = false;
}

void
survey_sensors(surveyor *survey, range_set *sensors, time_range times, sensor_survey *found)
{
	name_sink names = {{note_times, NULL, note_name, false}, survey, found, false};

	*found = (sensor_survey){.times = NO_TIME};
	ranges_begin(&found->keys, &survey->search->source.sensors);
	survey_send(survey, sensors, times, &names.sink);
	ranges_tidy(&found->keys, 1);
}

char *
survey_names(const sensor_survey *found)
{
	StringInfoData list;
	ListCell *cell;

	initStringInfo(&list);
	foreach (cell, found->names)
		appendStringInfo(&list, "%s%s", list.len > 0 ? ", " : "", quote_literal_cstr(lfirst(cell)));
	appendStringInfoString(&list, found->has_more ? " and more" : "");
	return list.data;
}

static void
sample_gaps(row_sink *sink, const int64 *times, const double *values, uint32 count)
{
	spacing_sample *sample = &((spacing_sink *) sink)->sample;

	spacing_add(sample, times, count);
	sink->is_full = sample->count == SPACING_SAMPLE;
}

static void
add_spacing(spacing_sink *sink, int64 spacing)
{
	int at = sink->count;

	if (spacing == 0 || at == SURVEY_SPACINGS)
		return;
	for (sink->count++; at > 0 && sink->spacings[at - 1] > spacing; at--)
		sink->spacings[at] = sink->spacings[at - 1];
	sink->spacings[at] = spacing;
}

static void
end_sample(row_sink *sink)
{
	spacing_sink *own = (spacing_sink *) sink;

	add_spacing(own, spacing_usual(&own->sample));
	own->sample.count = 0;
	own->sample.has_time = false;
	sink->is_full = own->count == SURVEY_SPACINGS;
}

row_sink *
survey_spacing_sink(spacing_sink *sink)
{
	*sink = (spacing_sink){.sink = {sample_gaps, NULL, end_sample, false}};
	return &sink->sink;
}

static void
take_spacing(void *arg, Datum key, StringInfo parcel)
{
	table_window window;

	if (parcel_next_window(parcel, &window, false))
		add_spacing(arg, Max(Min(window.times.first, CELLS_LONGEST_STEP), 0));
}

int64
survey_spacing(table_query *query)
{
	spacing_sink sink;
	cell_feed feed;

	survey_spacing_sink(&sink);
	if (!query_run_remotely(query, (remote_task){.kind = TASK_SPACING}, take_spacing, &sink))
		query_pass(query, query->sensors, query->times,
		           cell_feed_begin(&feed, &query->source.axis, NULL, &sink.sink));
	return sink.count > 0 ? sink.spacings[(sink.count - 1) / 2] : 0;
}
