/*
 * The host for the core's property tests, with seeded data and the relations by definition.
 *
 * Each test/core/test_*.c is one program. Its main calls test_run for each property and returns
 * test_finish(). It prints TAP.
 */
#ifndef OPST_HARNESS_H
#define OPST_HARNESS_H

#include "core/match/match.h"
#include "core/store/packed_text.h"

/*
 * Calls `property` for `rounds` seeds, taking the processor's kernels in turn, and frees what it
 * allocated. Then it repeats a few seeds with each allocation in turn failing. So a property takes
 * all its memory from host_alloc. OPST_ROUNDS=percent scales the rounds.
 */
extern void test_run(const char *name, int rounds, void (*property)(void));

extern int test_finish(void);

/* Frees all memory, seeds test_random and picks the kernels. test_run calls it. */
extern void test_begin_round(int seed);

/* Fails the property and reports the seed. */
#define CHECK(condition) ((condition) ? (void) 0 : test_fail(__FILE__, __LINE__, #condition))
extern void test_fail(const char *file, int line, const char *what) __attribute__((noreturn));

/* Whether `action` ends in host_fail_damaged or host_fail_version. */
extern bool test_is_refused(void (*action)(void *), void *arg);

/* What host_room says from now on, less what is allocated. Only an attempt is held to it. */
extern void test_set_room(size_t bytes);

/* While this is set, allocations stand for a file's contents and count as no memory. */
extern bool test_in_file;

/* The most bytes held at once since the last call. */
extern size_t test_peak_bytes(void);

/* A seeded number below `bound`. */
extern uint32_t test_random(uint32_t bound);

/*
 * Values of a random kind: tiny alphabets, walks, constant, monotone, periodic, Fibonacci-like,
 * repeated with drift, flat stretches, and mixtures; at a random scale, sometimes with gaps.
 */
extern double *test_values(uint32_t length);

/* Dense ranks of a pattern: mostly a window of `values`, so that it tends to occur. */
extern uint32_t *test_pattern(const double *values, uint32_t length, uint32_t pattern_length);

/* These open the stored form either in memory or by fetching, as the seed has it. */
extern void test_open(store_reader *reader, const uint8_t *bytes, size_t size);
extern void test_store(store_reader *reader, const double *values, uint32_t length);
extern void test_store_timed(store_reader *reader, const double *values, const int64_t *times,
                             uint32_t length);
extern void test_text(rank_text *text, const double *values, uint32_t length);

/* A copy in 2 bytes a point, of a text with few enough different ranks. */
extern packed_text test_narrowed(const rank_text *text);
extern double *test_ranks_as_values(const uint32_t *ranks, uint32_t length);

/* The relations straight from their definitions. A window with a gap is alike to nothing. */
extern bool test_alike(const double *a, const double *b, uint32_t length, match_relation relation);

/* Compares the stretches at two positions as op_suffixes orders them; 0 if they end together. */
extern int test_compare_stretches(const double *values, uint32_t length, uint32_t a, uint32_t b,
                                  match_relation relation, uint32_t *common);

#endif
