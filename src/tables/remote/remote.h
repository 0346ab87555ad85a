/*
 * Has the servers that hold a source's rows work on them: the workers of Citus, or those behind
 * postgres_fdw. Both send on an aggregate that is grouped by sensor, so that is what is asked for.
 */
#ifndef OPST_REMOTE_H
#define OPST_REMOTE_H

#include "tables/remote/parcel.h"
#include "tables/remote/task.h"

typedef void (*parcel_taker)(void *arg, Datum key, StringInfo parcel);

/*
 * Gives each sensor's parcel, unless it is empty. Matches come in order of sensor, and for the
 * nearest windows only sensors that can have one come. `sensors` is NULL for all. Returns false,
 * with nothing done, if all the rows would have to come to this server anyway. It sets the
 * source's on_citus if a view or a partition leads there. With no `take` it only answers.
 */
extern bool remote_run(source_table *source, const remote_task *task, const range_set *sensors,
                       parcel_taker take, void *arg);

#endif
