/*
 * The rank distance, and the search for the windows nearest to an example.
 *
 * The difference of two windows adds up, over each two of their points, 0 if they compare alike, 2
 * if they compare oppositely, and 1 if only one window has them equal.
 */
#ifndef OPST_SIMILAR_H
#define OPST_SIMILAR_H

#include "core/similar/nearest.h"
#include "core/similar/pairs.h"
#include "core/store/store.h"

#define SIMILAR_MAX_POINTS 4096

/* An example, with the room that a search with it needs. */
typedef struct similar_example
{
	uint32_t length;
	uint32_t tile; /* the windows whose words are made at once */
	size_t stride; /* the words in a plane */
	pair_test *tests;
	uint32_t test_count;
	uint64_t *words;
	void *codes;
	double tolerance; /* for an example of values */
} similar_example;

/* `ranks` is 1 to SIMILAR_MAX_POINTS numbers below 2^31. It is not kept. */
extern void similar_prepare(similar_example *example, const uint32_t *ranks, uint32_t length);

/* The same for finite values under a tolerance. Such an example measures only values. */
extern void similar_prepare_values(similar_example *example, const double *values, uint32_t length,
                                   double tolerance);

/* Makes the words of up to a tile of windows. It reads PAIRS_A_WORD values past the last. */
extern void similar_load_values(similar_example *example, const double *values, uint32_t count);

/* The tests of a window's pairs, with nothing expected, in planes that are `stride` words apart. */
extern uint32_t similar_test_count(uint32_t length);
extern uint32_t similar_list_tests(pair_test *tests, uint32_t length, size_t stride);

/* Frees what either kind of example holds. */
extern void similar_release(similar_example *example);

/* Offers the windows that begin in the run's first `owned` points. The run begins at `place`. */
extern void similar_run(similar_example *example, const code_run *run, uint32_t owned,
                        uint64_t place, nearest_list *list);

/* The same for a whole series. */
extern void similar_series(similar_example *example, store_reader *series, uint64_t place,
                           nearest_list *list);

/* The difference of two windows of any one length, in O(n log n). Ranks are from 1 to `length`. */
extern uint64_t similar_difference(const uint32_t *a, const uint32_t *b, uint32_t length);

HOST_INLINE double
similar_distance(uint64_t difference, uint32_t length)
{
	return length > 1 ? (double) difference / ((double) length * (length - 1)) : 0;
}

/* The greatest difference whose distance is at most `distance`, which is at least 0. */
extern uint32_t similar_bound(double distance, uint32_t length);

#endif
