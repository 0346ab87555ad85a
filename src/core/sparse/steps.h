/*
 * A series as the string of its steps, two bits each, with fingerprints of any part of it.
 *
 * Letter i is 1, 2 or 3 as point i + 1 falls, stays or rises from point i, and 0 if either is a
 * gap or past the end. The first letter has the highest bits, so words compare as strings do.
 */
#ifndef OPST_STEPS_H
#define OPST_STEPS_H

#include "core/store/store.h"

#define STEPS_A_WORD 32

typedef struct step_string
{
	uint64_t *words;
	uint32_t length;
} step_string;

HOST_INLINE uint64_t
steps_shifted(const uint64_t *words, int bits)
{
	return words[0] << bits | words[1] >> 1 >> (63 - bits);
}

/* The 32 letters from `at`, which is at most the length. */
HOST_INLINE uint64_t
steps_word(const step_string *steps, uint32_t at)
{
	return steps_shifted(steps->words + at / STEPS_A_WORD, 2 * (int) (at % STEPS_A_WORD));
}

extern void steps_create(step_string *steps, store_reader *series);

/* The first 0 at or after `at`. */
extern uint32_t steps_end(const step_string *steps, uint32_t at);

/* For how many letters, up to `limit`, two places agree; by reading them. */
extern uint32_t steps_common(const step_string *steps, uint32_t a, uint32_t b, uint32_t limit);

/* Karp-Rabin fingerprints: the string as a number in base 4, modulo a random one. */
typedef struct step_prints
{
	const step_string *steps;
	uint64_t modulus;
	uint32_t spacing;    /* words between samples */
	uint64_t *samples;   /* of the prefixes that end there */
	uint64_t powers[32]; /* 4^(2^k) */
} step_prints;

extern void steps_fingerprint(step_prints *prints, const step_string *steps, uint64_t modulus,
                              uint32_t samples);

/* As steps_common, in logarithmic time. A collision can make the answer too great. */
extern uint32_t steps_likely_common(const step_prints *prints, uint32_t a, uint32_t b,
                                    uint32_t limit);

/* That `length` letters from `start` come again `shift` letters later. */
typedef struct step_claim
{
	uint32_t start, shift, length;
} step_claim;

/* Whether all the claims hold, with no use of chance. */
extern bool steps_verify(const step_string *steps, const step_claim *claims, uint32_t count);

#endif
