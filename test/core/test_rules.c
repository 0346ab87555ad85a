/* Rules, against their comparisons one by one, and against trying every ranking. */
#include <math.h>
#include <stdio.h>

#include "core/match/rule.h"
#include "harness.h"

#define MOST_COMPARISONS 120

static const char *const signs[] = {"<", "<=", "=", ">=", ">"};

typedef struct written_rule
{
	uint32_t count, points;
	struct
	{
		uint32_t left, sign, right;
	} comparisons[MOST_COMPARISONS];
	char text[MOST_COMPARISONS * 12];
} written_rule;

static bool
compares(double left, uint32_t sign, double right)
{
	return left < right ? sign <= 1 : left > right ? sign >= 3 : sign >= 1 && sign <= 3;
}

static bool
holds(const written_rule *rule, const double *window)
{
	for (uint32_t i = 0; i < rule->points; i++)
		if (isnan(window[i]))
			return false;
	for (uint32_t i = 0; i < rule->count; i++)
		if (!compares(window[rule->comparisons[i].left], rule->comparisons[i].sign,
		              window[rule->comparisons[i].right]))
			return false;
	return true;
}

/* With a model, every comparison is true of it. */
static void
write_rule(written_rule *rule, uint32_t letters, uint32_t count, const double *model)
{
	size_t length = 0;
	uint32_t right = 0;

	*rule = (written_rule){.count = count};
	for (uint32_t i = 0; i < count; i++)
	{
		bool chained = i > 0 && test_random(2);
		uint32_t left = chained ? right : test_random(letters), sign;

		right = test_random(letters);
		do
			sign = test_random(5);
		while (model != NULL && !compares(model[left], sign, model[right]));
		if (!chained)
			length += snprintf(rule->text + length, sizeof(rule->text) - length, "%s%c",
			                   i == 0           ? ""
			                   : test_random(2) ? ","
			                                    : " And ",
			                   'a' + left);
		length += snprintf(rule->text + length, sizeof(rule->text) - length, " %s%c", signs[sign],
		                   'A' + right);
		rule->comparisons[i].left = left;
		rule->comparisons[i].sign = sign;
		rule->comparisons[i].right = right;
		rule->points = HOST_MAX(rule->points, HOST_MAX(left, right) + 1);
	}
}

static void
note_match(void *found, uint32_t start)
{
	((bool *) found)[start] = true;
}

static void
matching(void)
{
	uint32_t length = RULE_MAX_POINTS + test_random(test_random(8) ? 300 : 3 * BLOCK_POINTS);
	double *values = test_values(length);
	bool *found = HOST_NEW_ZERO(bool, length);
	match_pattern pattern;
	store_reader series;
	written_rule rule;
	size_t place;

	for (uint32_t i = 0; i < RULE_MAX_POINTS; i++)
		values[i] = isnan(values[i]) ? 0 : values[i];
	write_rule(&rule, 1 + test_random(RULE_MAX_POINTS),
	           1 + test_random(test_random(2) ? 5 : MOST_COMPARISONS), values);
	CHECK(rule_read(rule.text, &pattern, &place) == RULE_SOUND && pattern.length == rule.points);
	test_store(&series, values, length);
	match_series(&pattern, &series, &(match_sink){.found = note_match, .arg = found});
	for (uint32_t i = 0; i < length; i++)
		CHECK(found[i] == (i + rule.points <= length && holds(&rule, values + i)));
}

static void
contradicting(void)
{
	bool can_hold = false;
	match_pattern pattern;
	written_rule rule;
	size_t place;

	write_rule(&rule, 4, 1 + test_random(6), NULL);
	for (uint32_t ranks = 0; ranks < 256; ranks++)
		can_hold |= holds(&rule, (double[RULE_MAX_POINTS]){ranks & 3, ranks >> 2 & 3,
		                                                   ranks >> 4 & 3, ranks >> 6});
	CHECK(rule_read(rule.text, &pattern, &place) == (can_hold ? RULE_SOUND : RULE_NEVER_HOLDS));
}

int
main(void)
{
	test_run("a rule matches the windows in which each comparison holds", 1500, matching);
	test_run("a rule is refused if no ranking fits it", 5000, contradicting);
	return test_finish();
}
