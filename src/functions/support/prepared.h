/* Keeps what is prepared from an argument, such as a pattern, for the query's later calls. */
#ifndef OPST_PREPARED_H
#define OPST_PREPARED_H

#include "server/compat.h"

#include "core/match/match.h"

/* It gets the detoasted argument, and allocates in the current context. */
typedef void *(*prepared_maker)(Datum value, match_relation relation);

/* Uses fn_extra, so it serves one argument of a function. The result lasts until the next call. */
extern void *prepared_argument(FunctionCallInfo fcinfo, int argument, match_relation relation,
                               prepared_maker make);

/* That, for an oppattern. A pattern longer than the series may give NULL, since it cannot match. */
extern const match_pattern *prepared_pattern(FunctionCallInfo fcinfo, int argument,
                                             match_relation relation, uint32 series_length);

#endif
