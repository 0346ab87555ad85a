/* Finds many patterns in one pass over a series. */
#ifndef OPST_SET_H
#define OPST_SET_H

#include "core/match/match.h"

typedef enum set_method
{
	SET_AUTO,
	SET_KERNELS,     /* the scan kernels, once for each pattern */
	SET_SHIFTS,      /* Wu-Manber block shifts */
	SET_FINGERPRINTS /* Karp-Rabin fingerprints */
} set_method;

/* A pattern as the caller has it. With a length of 0 it is absent, and matches nothing. */
typedef struct set_input
{
	const uint32_t *ranks;
	uint32_t length;
} set_input;

typedef struct pattern_set pattern_set;

/*
 * Bytes to expect for a set: for each pattern, and for each byte that the patterns are stored in.
 */
#define SET_PATTERN_BYTES 600
#define SET_BYTE_BYTES 20

extern pattern_set *set_prepare(const set_input *inputs, uint32_t count, match_relation relation,
                                set_method method);

/* Writes the support of each input. */
extern void set_count(pattern_set *set, store_reader *series, uint64_t *counts);

/* Reports every match, by position and then by input. `found` may read times, but not values. */
typedef void (*set_callback)(void *arg, uint32_t input, uint32_t start, uint32_t length);
extern void set_match(pattern_set *set, store_reader *series, set_callback found, void *arg);

#endif
