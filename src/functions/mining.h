/* What the SQL functions that mine share. */
#ifndef OPST_FUNCTIONS_MINING_H
#define OPST_FUNCTIONS_MINING_H

#include "core/mining/mining.h"
#include "functions/support/call.h"

/* min_support is the second argument, and min_length and max_length begin at `lengths`. */
extern mining_request mining_request_of(FunctionCallInfo fcinfo, mining_kind kind, int lengths);

/* Refuses a text that is too long, gaps between series included. */
extern void mining_check_length(uint64 length);

/* Mines, and gives each pattern unless they are more than opst.max_rows. */
extern void mining_report(const packed_text *text, const mining_request *request, mining_emit emit,
                          void *arg);

/* Puts the columns from pattern to extension_support. Free the result when the row has ended. */
extern void *mining_put_pattern(call_rows *rows, const packed_text *text,
                                const mined_pattern *found);

#endif
