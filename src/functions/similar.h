/* What the searches for similar windows share: their arguments, and the limit on their rows. */
#ifndef OPST_FUNCTIONS_SIMILAR_H
#define OPST_FUNCTIONS_SIMILAR_H

#include "server/compat.h"

#include "core/similar/similar.h"

typedef struct similar_search
{
	similar_example *example;
	nearest_list list;
} similar_search;

/* From a detoasted oppattern. Refuses one that is too long. */
extern similar_example *similar_example_of(Datum value);

/* `wanted` and `bound` are those of nearest.h. */
extern void similar_search_for(similar_search *search, similar_example *example, uint64 wanted,
                               int64 bound, bool overlapping);

/* At most one more than opst.max_rows, which is enough to refuse the call. NULL is all. */
extern uint64 similar_k_argument(FunctionCallInfo fcinfo, int argument);

/* 1 for NULL. */
extern double similar_distance_argument(FunctionCallInfo fcinfo, int argument);

/* The arguments `example`, `k` and `max_distance` come in that order from `first`. */
extern void similar_search_begin(similar_search *search, FunctionCallInfo fcinfo, int first,
                                 bool overlapping);

/* Sorts the result, and refuses one past opst.max_rows. */
extern void similar_search_finish(similar_search *search);
extern void similar_check_rows(uint64 count);

#endif
