/*
 * Looks at some of a table's rows before a search, to choose its defaults or to explain an error.
 */
#ifndef OPST_SURVEY_H
#define OPST_SURVEY_H

#include "core/cells/step_rule.h"
#include "tables/cells/cell_feed.h"
#include "tables/query/query.h"

/* It reads what the search has read where that is enough, and otherwise has a query of its own. */
typedef struct surveyor
{
	table_query *search;
	table_query own;
	table_query *current; /* it names the sensor that is being read */
} surveyor;

extern void survey_begin(surveyor *survey, table_query *search);
extern void survey_end(surveyor *survey);

/* Sends the rows within some times of the cells' clock. `sensors` is NULL for all. */
extern void survey_send(surveyor *survey, range_set *sensors, time_range times, row_sink *sink);

/* The rows of one sensor around some times. */
typedef struct row_survey
{
	time_range inside;   /* the first and last rows within the times, or NO_TIME */
	time_range outside;  /* the nearest rows before and after; with none, as ALL_TIME has it */
	spacing_sample gaps; /* of those inside */
} row_survey;

/* It looks beyond an end only if no row is at that very end. */
extern void survey_around(surveyor *survey, range_set *sensor, time_range times, row_survey *found);

#define SURVEY_NAMES 8
#define SURVEY_SPACINGS 31

typedef struct sensor_survey
{
	range_set keys; /* of the first sensors that have rows */
	List *names;
	bool has_more;
	time_range times; /* of the rows of those */
} sensor_survey;

extern void survey_sensors(surveyor *survey, range_set *sensors, time_range times,
                           sensor_survey *found);

/* The names in quotes, with commas. */
extern char *survey_names(const sensor_survey *found);

/* The median of the usual spacings of the first sensors in scope, or 0 if none has two times. */
extern int64 survey_spacing(table_query *query);

/* A sink for that, which is full when it has seen enough of a sensor. */
typedef struct spacing_sink
{
	row_sink sink;
	spacing_sample sample;
	int64 spacings[SURVEY_SPACINGS];
	int count;
} spacing_sink;

extern row_sink *survey_spacing_sink(spacing_sink *sink);

#endif
