/* Guesses a group's period from the distance between two of its suffixes, and measures its runs. */
#include "core/tree/runs.h"
#include "core/base/simd.h"
#include "core/tree/next_keys.h"

#define STRIDE 16

/* A run is worth a pass over the group if it goes on for so many points. */
#define LONG_RUN 48

/* A group this large is worth several guesses, and a pass for a short slope. */
#define LARGE_GROUP 1024
#define GUESSES 4
#define SHORT_SLOPE 8

HOST_INLINE bool
follows(int32_t before, int32_t point, int slope)
{
	return (point != RANK_GAP) & ((point > before) - (point < before) == slope);
}

/* The text's padding ends every run, and lets a whole stride be read. */
HOST_INLINE uint32_t
length_in(const void *before, const void *from, int width, int slope, uint32_t most)
{
	size_t length = 0;

	for (; length < most; length += STRIDE)
	{
		int following = 0;

#pragma GCC unroll 1
		for (size_t i = length; i < length + STRIDE; i++)
			following += follows(packed_code(before, width, i), packed_code(from, width, i), slope);
		if (following < STRIDE)
			break;
	}
	while (length < most &&
	       follows(packed_code(before, width, length), packed_code(from, width, length), slope))
		length++;
	return HOST_MIN(length, most);
}

HOST_INLINE void
find_length_body(const void *before, const void *from, int width, int slope, uint32_t *length)
{
	*length = width == 2 ? length_in(before, from, 2, slope, *length)
	                     : length_in(before, from, 4, slope, *length);
}

SIMD_VARIANTS(find_length,
              (const void *before, const void *from, int width, int slope, uint32_t *length),
              (before, from, width, slope, length))

/* For how many points, up to `most`, those from `at` keep that slope to those from `before`. */
static uint32_t
length_of(run_reader *reader, uint32_t before, uint32_t at, int slope, uint32_t most)
{
	const packed_text *text = &reader->text;
	uint32_t length = 0, piece, found;

	do
	{
		found = piece = HOST_MIN(most - length, 1 << 20);
		find_length(packed_address(text, before + length), packed_address(text, at + length),
		            text->width, slope, &found);
		length += found;
		host_check_interrupts();
	} while (found == piece && length < most);
	*reader->budget -= 4 + length / 8;
	return length;
}

/* The first position from `at` on that breaks the rule. */
static uint32_t
run_end(run_reader *reader, run_rule rule, uint32_t at)
{
	known_run *known = rule.period == 1 ? &reader->last_slope : &reader->long_cycle;
	bool is_known = rule.period == known->period && rule.slope == known->slope && at < known->end;
	uint32_t most = is_known ? known->from - HOST_MIN(at, known->from) : UINT32_MAX;
	uint32_t length = length_of(reader, at - rule.period, at, rule.slope, most);

	if (is_known && length == most)
	{
		known->from = HOST_MIN(at, known->from);
		return known->end;
	}
	if (rule.period == 1 || rule.period != known->period || length > known->end - known->from)
		*known = (known_run){rule.period, rule.slope, at, at + length};
	return at + length;
}

/* Points before the one at `offset` that are smaller, and that are no greater; -1 for a gap. */
static int64_t
place_at(const packed_text *text, uint32_t start, uint32_t offset)
{
	if (packed_at(text, start + offset) == RANK_GAP)
		return -1;
	return packed_place(text, start, offset);
}

static uint64_t
key_of(uint32_t depth, bool higher, bool goes_on)
{
	return (uint64_t) (higher ? ~depth : depth) << 1 | goes_on;
}

/* The key of a suffix that parts from the model within the first period, or else 0. */
static uint64_t
part_from_model(run_reader *reader, run_rule rule, uint32_t start, uint32_t depth)
{
	for (depth = HOST_MAX(depth, length_of(reader, rule.model, start, 0, rule.period));
	     depth < rule.period && *reader->budget >= 0; depth++)
	{
		int64_t own = place_at(&reader->text, start, depth);
		int64_t model = place_at(&reader->text, rule.model, depth);

		if (own != model)
			return key_of(depth, own > model, own >= 0);
		*reader->budget -= 8 + depth / 8;
		host_check_interrupts();
	}
	return 0;
}

/* The first point of a slope, before `end`, that reaches the bound; or else `end`. */
static uint32_t
reach_bound(const packed_text *text, run_rule rule, uint32_t start, uint32_t at, uint32_t end)
{
	while (rule.bounded && at < end)
	{
		uint32_t middle = at + (end - at) / 2;

		if (follows(packed_at(text, middle), packed_at(text, start + rule.bound), rule.slope))
			at = middle + 1;
		else
			end = middle;
	}
	return end;
}

static uint64_t
measure_one(run_reader *reader, run_rule rule, uint32_t start, uint32_t depth)
{
	uint64_t key = depth < rule.period ? part_from_model(reader, rule, start, depth) : 0;
	uint32_t end, reached;
	int32_t point, before;

	if (key != 0 || *reader->budget < 0)
		return key;
	end = run_end(reader, rule, start + HOST_MAX(depth, rule.period));
	reached = reach_bound(&reader->text, rule, start, start + depth, end);
	if (reached < end)
		return key_of(reached - start, rule.slope > 0, true);
	point = packed_at(&reader->text, end);
	before = packed_at(&reader->text, end - rule.period);
	return key_of(end - start,
	              point != RANK_GAP && (point > before) - (point < before) > rule.slope,
	              point != RANK_GAP);
}

void
runs_measure(run_reader *reader, run_rule rule, const uint32_t *starts, uint32_t count,
             uint32_t depth, uint64_t *keys)
{
	uint32_t least = HOST_MAX(depth, rule.period) + rule.period;
	uint64_t key = 0;

	for (uint32_t i = 0; i < count && *reader->budget >= 0; host_tick(i++))
	{
		uint32_t before = runs_depth_of(key);

		if (i + LOOK_AHEAD < count)
			prefetch_window(reader->text.codes, reader->text.width, starts[i + LOOK_AHEAD], depth);
		if (before >= least && !rule.bounded && starts[i] - starts[i - 1] == rule.period)
			key = key_of(before - rule.period, key >> 1 != before, runs_goes_on(key));
		else
			key = measure_one(reader, rule, starts[i], depth);
		keys[i] = key;
	}
	*reader->budget -= count;
}

/* The distance from the model to the next suffix in the text, or 0 if there is none. */
static uint32_t
distance_to_next(const uint32_t *starts, uint32_t count, uint32_t model)
{
	uint32_t least = UINT32_MAX;

	for (uint32_t i = 0; i < count; i++)
		least = HOST_MIN(least, starts[i] - model - 1);
	return least < RANK_TEXT_MAX_LENGTH ? least + 1 : 0;
}

/* Whether the model's slope goes on for `wanted` points. It sets the bound. */
static bool
guess_slope(run_reader *reader, uint32_t depth, uint32_t wanted, run_rule *rule)
{
	const packed_text *text = &reader->text;
	uint32_t at = rule->model + depth;
	int32_t last = packed_at(text, at - 1), next = packed_at(text, at), bound = 0;

	rule->slope = (next > last) - (next < last);
	if (length_of(reader, at - 1, at, rule->slope, wanted) < wanted)
		return false;
	for (uint32_t i = 0; i < depth && rule->slope != 0; host_tick(i++))
	{
		int32_t point = packed_at(text, rule->model + i);

		if (follows(last, point, rule->slope) &&
		    (!rule->bounded || follows(point, bound, rule->slope)))
		{
			rule->bounded = true;
			rule->bound = i;
			bound = point;
		}
	}
	*reader->budget -= depth;
	return reach_bound(text, *rule, rule->model, at, at + wanted) == at + wanted;
}

/* The model's first period has no gap if the second equals it. */
static bool
guess_period(run_reader *reader, uint32_t depth, run_rule rule)
{
	uint32_t wanted = HOST_MAX(depth + LONG_RUN, rule.period);

	return rule.period > 0 &&
	       length_of(reader, rule.model, rule.model + rule.period, 0, wanted) == wanted;
}

/* One suffix may happen to be near its run's end, so the models are spread by the golden ratio. */
bool
runs_guess(run_reader *reader, const uint32_t *starts, uint32_t count, uint32_t depth,
           run_rule *rule)
{
	for (uint64_t tries = 0, most = count < LARGE_GROUP ? 1 : GUESSES; tries < most; tries++)
	{
		uint32_t model = starts[count * ((tries * 0x9E37 + 0x61C8) & 0xFFFF) >> 16];

		*rule = (run_rule){.period = 1, .model = model};
		if (guess_slope(reader, depth, count < LARGE_GROUP ? LONG_RUN : SHORT_SLOPE, rule))
			return true;
		*rule = (run_rule){.period = distance_to_next(starts, count, model), .model = model};
		if (guess_period(reader, depth, *rule))
			return true;
	}
	return false;
}
