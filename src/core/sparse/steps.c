/* Packs a series' steps, and finds how far two places agree. */
#include "core/sparse/steps.h"
#include "core/base/bits.h"
#include "core/base/simd.h"
#include "core/match/scan.h"
#include "core/store/code_walk.h"

/* Reading this many letters costs about as much as one fingerprint. */
#define READ_BITS 10
#define READ_LETTERS (1U << READ_BITS)

/* Moves bit i to bit 62 - 2 * i. */
static uint64_t
spread(uint32_t bits)
{
	uint64_t word = __builtin_bswap32(bits);

	word = (word | word << 16) & 0x0000FFFF0000FFFFU;
	word = (word | word << 8) & 0x00FF00FF00FF00FFU;
	word = (word >> 4 | word << 8) & 0x0F0F0F0F0F0F0F0FU;
	word = (word >> 2 | word << 4) & 0x3333333333333333U;
	return (word >> 1 | word << 2) & 0x5555555555555555U;
}

static void
pack_piece(step_string *steps, const code_walk *walk)
{
	static const scan_filter no_fall = {2, 1, {{0, 1, SCAN_AT_MOST}}, NULL};
	static const scan_filter stay = {2, 1, {{0, 1, SCAN_EQUAL}}, NULL};
	const code_run *run = &walk->run;
	uint32_t count = HOST_MIN(walk->owned, run->count - 1);
	uint64_t high[BLOCK_POINTS / 64], stays[BLOCK_POINTS / 64];

	scan_windows(&no_fall, run->codes, run->width, count, high);
	scan_windows(&stay, run->codes, run->width, count, stays);
	for (uint32_t at = 0; at < count; at += STEPS_A_WORD)
	{
		uint64_t gaps = code_gap_word(run, at);
		uint32_t valid =
			~(uint32_t) (gaps | gaps >> 1) & UINT32_MAX >> (32 - HOST_MIN(count - at, 32));
		uint64_t word = spread((uint32_t) (high[at / 64] >> at % 64) & valid) << 1 |
		                spread((uint32_t) ~(stays[at / 64] >> at % 64) & valid);

		/* A piece is a block from its start, or the one step out of it. */
		steps->words[(walk->start + at) / STEPS_A_WORD] |= word >> 2 * (walk->start % STEPS_A_WORD);
	}
}

void
steps_create(step_string *steps, store_reader *series)
{
	code_walk walk;

	steps->length = series->length;
	steps->words = HOST_NEW_ZERO(uint64_t, series->length / STEPS_A_WORD + 2);
	code_walk_begin(&walk, series, 2);
	while (code_walk_next(&walk))
		pack_piece(steps, &walk);
	code_walk_end(&walk);
}

uint32_t
steps_end(const step_string *steps, uint32_t at)
{
	for (;; at += STEPS_A_WORD)
	{
		uint64_t word = steps_word(steps, at);
		uint64_t zeros = ~(word | word << 1) & 0xAAAAAAAAAAAAAAAAU;

		if (zeros != 0)
			return at + __builtin_clzll(zeros) / 2;
	}
}

#define SKIP_WORDS 32

HOST_INLINE void
skip_equal_body(const step_string *steps, uint32_t a, uint32_t b, uint32_t limit, uint32_t *done)
{
	int a_shift = 2 * (int) (a % STEPS_A_WORD), b_shift = 2 * (int) (b % STEPS_A_WORD);

	for (; limit - *done >= SKIP_WORDS * STEPS_A_WORD; *done += SKIP_WORDS * STEPS_A_WORD)
	{
		const uint64_t *x = steps->words + (a + *done) / STEPS_A_WORD;
		const uint64_t *y = steps->words + (b + *done) / STEPS_A_WORD;
		uint64_t differing = 0;

#pragma GCC unroll 1
		for (size_t w = 0; w < SKIP_WORDS; w++)
			differing |= steps_shifted(x + w, a_shift) ^ steps_shifted(y + w, b_shift);
		if (differing != 0)
			return;
	}
}

SIMD_VARIANTS(skip_equal,
              (const step_string *steps, uint32_t a, uint32_t b, uint32_t limit, uint32_t *done),
              (steps, a, b, limit, done))

uint32_t
steps_common(const step_string *steps, uint32_t a, uint32_t b, uint32_t limit)
{
	uint32_t done = 0;

	if (limit >= SKIP_WORDS * STEPS_A_WORD)
		skip_equal(steps, a, b, limit, &done);
	for (; done < limit; done += STEPS_A_WORD)
	{
		uint64_t differing = steps_word(steps, a + done) ^ steps_word(steps, b + done);

		if (differing != 0)
			return HOST_MIN(limit, done + __builtin_clzll(differing) / 2);
	}
	return limit;
}

static uint64_t
multiply(uint64_t a, uint64_t b, uint64_t modulus)
{
	return (uint64_t) ((unsigned __int128) a * b % modulus);
}

/* The fingerprint after the first 1 to 32 letters of `word` are appended. */
static uint64_t
append(uint64_t print, uint64_t word, uint32_t letters, uint64_t modulus)
{
	return (uint64_t) (((unsigned __int128) print << 2 * letters | word >> (64 - 2 * letters)) %
	                   modulus);
}

void
steps_fingerprint(step_prints *prints, const step_string *steps, uint64_t modulus, uint32_t samples)
{
	uint32_t words = steps->length / STEPS_A_WORD + 1;
	uint64_t print = 0;

	prints->steps = steps;
	prints->modulus = modulus;
	prints->spacing = words / (samples + 1) + 1;
	prints->samples = HOST_NEW(uint64_t, words / prints->spacing + 1);
	for (uint32_t w = 0; w < words; host_tick(w++))
	{
		if (w % prints->spacing == 0)
			prints->samples[w / prints->spacing] = print;
		print = append(print, steps->words[w], STEPS_A_WORD, modulus);
	}
	prints->powers[0] = 4 % modulus;
	for (int k = 1; k < 32; k++)
		prints->powers[k] = multiply(prints->powers[k - 1], prints->powers[k - 1], modulus);
}

static uint64_t
prefix_print(const step_prints *prints, uint32_t end)
{
	uint32_t sample = end / STEPS_A_WORD / prints->spacing;
	uint64_t print = prints->samples[sample];

	for (uint32_t at = sample * prints->spacing * STEPS_A_WORD; at < end; at += STEPS_A_WORD)
		print = append(print, prints->steps->words[at / STEPS_A_WORD],
		               HOST_MIN(end - at, STEPS_A_WORD), prints->modulus);
	return print;
}

static uint64_t
prefix_difference(const step_prints *prints, uint32_t a, uint32_t b)
{
	return (prefix_print(prints, a) + prints->modulus - prefix_print(prints, b)) % prints->modulus;
}

/* Appending the same letters to two prefixes only multiplies their difference by a power of 4. */
uint32_t
steps_likely_common(const step_prints *prints, uint32_t a, uint32_t b, uint32_t limit)
{
	uint32_t common = steps_common(prints->steps, a, b, HOST_MIN(limit, READ_LETTERS));
	uint64_t difference, scaled;

	if (common < READ_LETTERS)
		return common;

	/* In periodic data most stretches agree until one ends. */
	scaled = difference = prefix_difference(prints, a, b);
	for (uint32_t bits = limit; bits != 0; bits &= bits - 1)
		scaled = multiply(scaled, prints->powers[__builtin_ctz(bits)], prints->modulus);
	if (scaled == prefix_difference(prints, a + limit, b + limit))
		return limit;

	common = 0;
	for (int k = bits_needed(limit) - 1; k >= READ_BITS; k--)
	{
		uint32_t further = common + (1U << k);

		scaled = multiply(difference, prints->powers[k], prints->modulus);
		if (further <= limit && scaled == prefix_difference(prints, a + further, b + further))
		{
			common = further;
			difference = scaled;
		}
	}
	return common + steps_common(prints->steps, a + common, b + common,
	                             HOST_MIN(limit - common, READ_LETTERS));
}
