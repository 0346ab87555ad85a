/* What a server that holds the rows is asked to do with each sensor's. */
#ifndef OPST_TASK_H
#define OPST_TASK_H

#include "core/cells/discovery.h"
#include "core/cells/like.h"
#include "core/match/match.h"
#include "tables/source/ranges.h"
#include "tables/source/source.h"

typedef enum task_kind
{
	TASK_POINTS,
	TASK_ALL_POINTS, /* untimed series too */
	TASK_MATCHES,
	TASK_NEAREST,
	TASK_LIKE,
	TASK_SPACING, /* the usual one, as the first time of one window */
	TASK_DISCOVERY,
	TASK_KINDS
} task_kind;

typedef struct remote_task
{
	task_kind kind;
	time_range times;

	/* For the searches. */
	calendar_gap *max_gap; /* or NULL */
	Datum pattern;
	match_relation relation;
	uint64 wanted; /* these two as in nearest.h */
	int64 bound;

	/* For TASK_LIKE. Its own sensor is NULL in a table that has none, and is not sent. */
	like_request like;
	bool has_own_times;
	const range_set *own_sensor;

	discovery_request discovery;
} remote_task;

/* If not, the aggregate's first argument is a boolean: whether a row is of the example's sensor. */
static inline bool
task_gets_sensor(const remote_task *task, const source_table *source)
{
	return source_has_sensor(source) && source->sensors.compound == NULL && task->kind != TASK_LIKE;
}

/* The source's settings go too, since the other session has a time zone of its own. */
extern bytea *task_write(const remote_task *task, const source_table *source);

/* `types` are those of the columns, by role. Anyone can send these bytes, so all is checked. */
extern void task_read(remote_task *task, source_table *source, const bytea *given,
                      const Oid *types);

#endif
