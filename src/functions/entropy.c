/* op_entropy and op_permutation_entropy. */
#include "postgres.h"

#include <math.h>

#include "utils/builtins.h"

#include "core/base/sort.h"
#include "functions/support/call.h"
#include "functions/support/window_classes.h"
#include "types/series.h"

/* Up to this length, every possible shape can have a counter of its own. */
#define TABLE_POINTS 7
#define LANES 4

/* From here on, the number of shapes with ties grows as n! / ln(2)^n, to the last bit. */
#define EXACT_SHAPES 20

typedef int32 lanes
	__attribute__((vector_size(LANES * sizeof(int32)), aligned(sizeof(int32)), may_alias));

typedef struct entropy_sum
{
	double windows, bits;
	uint32 singles; /* which are most, for long windows, and need no logarithm each */
} entropy_sum;

static inline void
add_shape(entropy_sum *sum, uint32 support)
{
	if (support == 1)
		sum->singles++;
	else if (support > 1)
		sum->bits += support * log2(sum->windows / support);
}

/* NaN if there are no windows. */
static double
bits_of(const entropy_sum *sum)
{
	return sum->windows > 0 ? (sum->bits + sum->singles * log2(sum->windows)) / sum->windows : NAN;
}

static double
entropy_by_tree(rank_text text, uint32 length)
{
	window_classes classes;
	entropy_sum sum = {0};
	uint32 start, support;

	classes_begin(&classes, text, length);
	sum.windows = classes.windows;
	while ((support = classes_next(&classes, &start)) > 0)
		add_shape(&sum, support);
	return bits_of(&sum);
}

SCOPED_FUNCTION(op_entropy, RETURNS_VALUE)
{
	uint32 length = classes_length(PG_GETARG_INT32(1));
	store_reader series;
	rank_text text;
	double bits;

	series_open(&series, PG_GETARG_DATUM(0));
	call_text(&text, &series, TREE_BYTES);
	bits = entropy_by_tree(text, length);
	fcinfo->isnull = isnan(bits);
	PG_RETURN_FLOAT8(bits);
}

/* The places that a point can take among the `earlier` ones. */
static inline int32
places_after(uint32 earlier, bool keep_ties)
{
	return (int32) (keep_ties ? 2 * earlier + 1 : earlier + 1);
}

/*
 * Numbers the shapes of neighbouring windows from 1, with a digit for each point's place. A gap
 * gives 0.
 */
static pg_attribute_always_inline lanes
shape_numbers(const uint32 *ranks, uint32 length, uint32 delay, bool keep_ties)
{
	lanes points[TABLE_POINTS], number = {0}, has_gap = {0};

#pragma GCC unroll 7
	for (uint32 j = 0; j < TABLE_POINTS; j++)
	{
		lanes place = {0};

		if (j >= length)
			break;
		points[j] = *(const lanes *) (ranks + (size_t) j * delay);
		has_gap |= points[j] == RANK_GAP;

		/* A comparison that holds gives -1. */
#pragma GCC unroll 7
		for (uint32 i = 0; i < j; i++)
			place -= (points[i] > points[j]) + ((points[i] >= points[j]) & -(int32) keep_ties);
		number = number * places_after(j, keep_ties) + place;
	}
	return (number + 1) & ~has_gap;
}

/* The last lanes reach into the text's padding, which is gaps. */
static double
entropy_by_table(rank_text text, uint32 length, uint32 delay, bool keep_ties, uint32 shapes)
{
	uint32 *supports = HOST_NEW_ZERO(uint32, shapes + 1);
	entropy_sum sum = {0};

	for (uint32 at = 0; at + (length - 1) * delay < text.length; host_tick(at / LANES), at += LANES)
	{
		lanes numbers = keep_ties ? shape_numbers(text.ranks + at, length, delay, true)
		                          : shape_numbers(text.ranks + at, length, delay, false);

		for (int lane = 0; lane < LANES; lane++)
			supports[numbers[lane]]++;
	}
	for (uint32 shape = 1; shape <= shapes; shape++)
		sum.windows += supports[shape];
	for (uint32 shape = 1; shape <= shapes; shape++)
		add_shape(&sum, supports[shape]);
	return bits_of(&sum);
}

static void
break_ties(rank_text text)
{
	uint64 *keys = HOST_NEW(uint64, text.length);

	for (uint32 at = 0; at < text.length; host_tick(at++))
		keys[at] = text.ranks[at] == RANK_GAP ? SORT_GAP_KEY : (uint64) text.ranks[at] << 32 | at;
	sort_rank_keys(keys, text.length, text.ranks);
	host_free(keys);
}

/* Makes neighbours of the points that are `delay` apart, with a gap after each such line. */
static rank_text
deal_out(rank_text text, uint32 delay)
{
	rank_text dealt;
	uint32 count = 0;

	rank_text_create(&dealt, text.length + delay);
	for (uint32 first = 0; first < delay; first++)
	{
		for (uint32 at = first; at < text.length; at += delay, host_tick(count))
			dealt.ranks[count++] = text.ranks[at];
		dealt.ranks[count++] = RANK_GAP;
	}
	host_free(text.ranks);
	return dealt;
}

static double
permutation_entropy(store_reader *series, uint32 length, uint32 delay, bool keep_ties)
{
	uint32 shapes = 1;
	rank_text text;
	bool by_table;

	if ((uint64) (length - 1) * delay >= series->length)
		return NAN;
	for (uint32 j = 0; j < Min(length, TABLE_POINTS); j++)
		shapes *= places_after(j, keep_ties);
	by_table = length <= TABLE_POINTS && shapes / 16 <= series->length;
	call_text(&text, series, by_table ? 0 : TREE_BYTES);
	if (by_table)
		return entropy_by_table(text, length, delay, keep_ties, shapes);
	if (!keep_ties)
		break_ties(text);
	return entropy_by_tree(delay > 1 ? deal_out(text, delay) : text, length);
}

/* The logarithm of the number of possible shapes: n!, or with ties the ordered Bell number. */
static double
most_bits(uint32 length, bool keep_ties)
{
	double share[EXACT_SHAPES + 1] = {1}; /* the second over the first */
	uint32 exact = keep_ties ? Min(length, EXACT_SHAPES) : 0;

	for (uint32 n = 1; n <= exact; n++)
		for (uint32 lowest = 1; lowest <= n; lowest++)
			share[n] += share[n - lowest] / tgamma(lowest + 1);
	return lgamma(length + 1.0) / M_LN2 + log2(share[exact]) -
	       (keep_ties ? (length - exact) * log2(M_LN2) : 0);
}

static bool
keeps_ties(const char *ties)
{
	if (pg_strcasecmp(ties, "keep") != 0 && pg_strcasecmp(ties, "position") != 0)
		ereport(ERROR,
		        (errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("unknown ties \"%s\"", ties),
		         errhint("Use 'position', under which the earlier of equal values is the lower, or "
		                 "'keep'.")));
	return pg_strcasecmp(ties, "keep") == 0;
}

SCOPED_FUNCTION(op_permutation_entropy, RETURNS_VALUE)
{
	uint32 length = classes_length(PG_GETARG_INT32(1));
	uint32 delay =
		call_at_least(PG_GETARG_INT32(2), 1, "delay", "A delay of 1 takes neighbouring points.");
	bool keep_ties = keeps_ties(text_to_cstring(PG_GETARG_TEXT_PP(4)));
	store_reader series;
	double bits;

	series_open(&series, PG_GETARG_DATUM(0));
	bits = permutation_entropy(&series, length, delay, keep_ties);
	if (isnan(bits))
		PG_RETURN_NULL();
	PG_RETURN_FLOAT8(PG_GETARG_BOOL(3) && length > 1 ? Min(bits / most_bits(length, keep_ties), 1)
	                                                 : bits);
}
