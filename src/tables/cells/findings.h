/* Runs a search with no example on every sensor, and gives all the findings in order. */
#ifndef OPST_FINDINGS_H
#define OPST_FINDINGS_H

#include "core/cells/discovery.h"
#include "tables/query/query.h"

/* Reads the arguments of those names, and refuses a length and a step that make no window. */
extern void findings_read_rule(discovery_request *request, FunctionCallInfo fcinfo, int length,
                               int step, int tolerance);

/* The query names the finding's sensor. It returns false if it wants no more. */
typedef bool (*finding_taker)(void *arg, const finding *row);

/* By score, then by sensor, then in each sensor's own order. */
extern void findings_run(table_query *query, const discovery_request *request, finding_taker take,
                         void *arg);

#endif
