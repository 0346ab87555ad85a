/* Sorts the stretches at chosen positions of a series, in memory that follows their number. */
#ifndef OPST_SUFFIXES_H
#define OPST_SUFFIXES_H

#include "core/tree/tree.h"

/*
 * `positions` rise strictly and lie within the series; NULL means all. The call takes them over and
 * leaves out those of gaps. Stretches that end together go by position.
 */
extern void suffixes_by_order(suffix_tree *sorted, store_reader *series, uint32_t *positions,
                              uint32_t count);

/*
 * `next_modulus` gives a random number from 2 to 2^63 for each attempt. The answer is verified, so
 * a poor one costs only time. Returns the number of attempts.
 */
extern int suffixes_by_trend(suffix_tree *sorted, store_reader *series, uint32_t *positions,
                             uint32_t count, uint64_t (*next_modulus)(void));

#endif
