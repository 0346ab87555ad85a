/* Searches rows for the windows of cells that are nearest to an example, at one step or several. */
#ifndef OPST_LIKE_H
#define OPST_LIKE_H

#include "core/cells/picker.h"
#include "core/similar/similar.h"

#define LIKE_MOST_STRETCH 4
#define LIKE_MOST_STEPS 29

typedef struct like_request
{
	double *cells;   /* finite */
	uint32_t length; /* from 2 to SIMILAR_MAX_POINTS */
	int64_t step;
	double tolerance, stretch;

	/* The times of the example in its own sensor, both included. */
	int64_t own_first, own_last;
} like_request;

typedef struct like_search
{
	row_sink sink;

	/* Set this before each sensor. No window then overlaps the example's own times. */
	bool is_own_sensor;

	/* It gets the picks, numbered in order of sensor and time. During its `noted`, this is one. */
	nearest_list *list;
	const timed_window *picked;

	/* The rest is private. */
	like_request request;
	similar_example example;
	uint32_t flat_difference;
	struct like_lane *lanes;
	int lane_count;
	int64_t slice;
	bool has_time;
	int64_t time;
	window_picker picker;
	uint64_t picks;
} like_search;

/* The steps that are tried, the example's first and then ever further from it. Returns how many. */
extern int like_steps(int64_t step, double stretch, int64_t *steps);

/* The list must allow overlaps, as the picks have none. */
extern row_sink *like_begin(like_search *search, const like_request *request, nearest_list *list);
extern void like_end(like_search *search);

#endif
