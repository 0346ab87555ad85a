/* Merges the nearest windows that other servers have found, each within one sensor. */
#ifndef OPST_SENT_WINDOWS_H
#define OPST_SENT_WINDOWS_H

#include "tables/query/query.h"

typedef void (*window_taker)(void *arg, const text *sensor, table_window window);

/* Gives the task's `wanted` nearest, in order. Returns false as query_run_remotely does. */
extern bool sent_windows_run(table_query *query, remote_task task, window_taker take, void *arg);

#endif
