/*
 * Runs the scan kernels over a series. They decide a short pattern outright. For a longer one they
 * find where its head occurs, and Knuth-Morris-Pratt takes over until the match is short again.
 */
#include "core/match/match.h"
#include "core/base/bits.h"
#include "core/store/code_walk.h"

#define TILE_WINDOWS 4096

static void
report(match_sink *sink, uint32_t start, uint32_t length)
{
	if (start < sink->resume)
		return;
	if (sink->disjoint)
		sink->resume = start + length;
	sink->count++;
	if (sink->found != NULL)
		sink->found(sink->arg, start);
}

/* Which of the 64 windows from `start` cover a gap. */
static uint64_t
windows_with_gaps(const code_run *run, uint32_t start, uint32_t points)
{
	uint64_t near = code_gap_word(run, start), far = code_gap_word(run, start + 64);
	uint64_t covering = near;

	if ((near | far) != 0)
		for (uint32_t k = 1; k < points; k++)
			covering |= near >> k | far << (64 - k);
	return covering;
}

/* The head occurs at `start`. Returns the first start that is still undecided. */
static uint32_t
follow_long_match(const match_pattern *pattern, const code_run *run, uint32_t start,
                  uint32_t windows, uint32_t offset, match_sink *sink)
{
	uint32_t matched = SCAN_MAX_POINTS;
	uint32_t next = start + matched;

	while (matched >= SCAN_MAX_POINTS && next - matched < windows)
	{
		if (matched == pattern->length)
			report(sink, offset + next - matched, matched);
		else if (code_is_gap(run, next))
			return next + 1;
		else if (match_step_compare(&pattern->steps[matched], run->codes, run->width,
		                            next - matched, matched) == 0)
		{
			matched++;
			host_tick(next++);
			continue;
		}
		matched = pattern->borders[matched];
	}
	return next - matched;
}

static bool
only_counts(const match_pattern *pattern, const match_sink *sink)
{
	return pattern->length <= SCAN_MAX_POINTS && sink->found == NULL && !sink->disjoint;
}

static __attribute__((noinline)) void
match_tiles(const match_pattern *pattern, const code_run *run, uint32_t windows, uint32_t offset,
            match_sink *sink)
{
	bool is_short = pattern->length <= SCAN_MAX_POINTS, only_count = only_counts(pattern, sink);
	uint32_t undecided = 0;

	for (uint32_t tile = 0; tile < windows; tile += TILE_WINDOWS)
	{
		uint64_t passed[TILE_WINDOWS / 64];
		uint32_t count = HOST_MIN(TILE_WINDOWS, windows - tile);

		scan_windows(&pattern->filter, (const char *) run->codes + (size_t) tile * run->width,
		             run->width, count, passed);
		for (uint32_t at = 0; at < count; at += 64)
		{
			uint64_t word = passed[at / 64];

			if (run->gaps != NULL && word != 0)
				word &= ~windows_with_gaps(run, tile + at, pattern->filter.points);
			if (only_count)
				sink->count += sink->first_only ? word != 0 : bits_count(word);
			else
				for (; word != 0; word &= word - 1)
				{
					uint32_t start = tile + at + __builtin_ctzll(word);

					if (is_short)
						report(sink, offset + start, pattern->length);
					else if (start >= undecided)
						undecided = follow_long_match(pattern, run, start, windows, offset, sink);
				}
		}
		if (sink->first_only && sink->count > 0)
			return;
		if (count == TILE_WINDOWS)
			host_check_interrupts();
	}
}

void
match_run(const match_pattern *pattern, const code_run *run, uint32_t owned, uint32_t offset,
          match_sink *sink)
{
	uint64_t passed[2] = {0};
	uint32_t windows;

	if (run->count < pattern->length)
		return;
	windows = HOST_MIN(owned, run->count - pattern->length + 1);
	if (windows > 128 || run->gaps != NULL || pattern->length > SCAN_MAX_POINTS)
	{
		match_tiles(pattern, run, windows, offset, sink);
		return;
	}

	/* Short series come by the million, and setting up the tiles would cost as much as the scan. */
	scan_windows(&pattern->filter, run->codes, run->width, windows, passed);
	if (only_counts(pattern, sink))
		sink->count += sink->first_only ? (passed[0] | passed[1]) != 0
		                                : bits_count(passed[0]) + bits_count(passed[1]);
	else
		for (uint32_t word = 0; word < 2; word++)
			for (; passed[word] != 0; passed[word] &= passed[word] - 1)
				report(sink, offset + 64 * word + __builtin_ctzll(passed[word]), pattern->length);
}

void
match_series(const match_pattern *pattern, store_reader *series, match_sink *sink)
{
	code_walk walk;

	if (series->length < pattern->length)
		return;
	if (series->length <= BLOCK_POINTS)
	{
		match_run(pattern, &store_value_block(series, 0)->run, series->length, 0, sink);
		return;
	}
	code_walk_begin(&walk, series, pattern->length);
	while (!(sink->first_only && sink->count > 0) && code_walk_next(&walk))
		match_run(pattern, &walk.run, walk.owned, walk.start, sink);
	code_walk_end(&walk);
}
