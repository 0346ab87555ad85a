/*
 * The parser keeps all that the comparisons so far imply, so it knows the first that cannot hold.
 */
#include "core/match/rule.h"

/* What is known of one point beside another, from the weakest. */
enum
{
	FREE,
	AT_MOST,
	LESS
};

typedef struct rule_parser
{
	const char *at;
	uint32_t points;
	uint8_t implied[RULE_MAX_POINTS][RULE_MAX_POINTS];
	uint32_t count;
	scan_pair stated[RULE_MAX_POINTS * (RULE_MAX_POINTS - 1) / 2];
	bool is_stated[RULE_MAX_POINTS][RULE_MAX_POINTS];
} rule_parser;

static const char *const named_rules[][2] = {
	{"v", "a > b < c"},
	{"peak", "a < b > c"},
	{"w", "a > b < c > d < e, c < a, c < e"},
	{"m", "a < b > c < d > e, c > a, c > e"},
	{"head and shoulders", "a < b > c < d > e < f > g, b < d > f, a < c, a < e, g < c, g < e"},
	{"inverse head and shoulders",
     "a > b < c > d < e > f < g, b > d < f, a > c, a > e, g > c, g > e"}};

/* From 0 for a or A, or -1. The C library's idea of case would follow the locale. */
static int
letter_of(char character)
{
	int lower = character | 0x20;

	return lower >= 'a' && lower <= 'z' ? lower - 'a' : -1;
}

static const char *
after_space(const char *at)
{
	return at + strspn(at, " \t\n\r\f\v");
}

/* What follows some lower-case words, written in any case and spacing; or NULL. */
static const char *
after_words(const char *at, const char *words)
{
	for (at = after_space(at); *words != '\0'; words++)
		if (*words == ' ' && after_space(at) > at)
			at = after_space(at);
		else if (*words == ' ' || letter_of(*at++) != letter_of(*words))
			return NULL;
	return letter_of(*at) < 0 ? after_space(at) : NULL;
}

static int
read_point(rule_parser *state)
{
	int point = letter_of(*state->at);

	if (point < 0 || letter_of(state->at[1]) >= 0)
		return -1;
	state->at = after_space(state->at + 1);
	state->points = HOST_MAX(state->points, (uint32_t) point + 1);
	return point;
}

/* Returns false if that contradicts what is known. */
static bool
imply(rule_parser *state, int low, int high, uint8_t strength)
{
	uint8_t(*implied)[RULE_MAX_POINTS] = state->implied;

	if (implied[low][high] >= strength)
		return true;
	if (implied[high][low] != FREE && HOST_MAX(implied[high][low], strength) == LESS)
		return false;
	for (int below = 0; below < RULE_MAX_POINTS; below++)
		for (int above = 0; above < RULE_MAX_POINTS; above++)
			if (implied[below][low] != FREE && implied[high][above] != FREE)
			{
				int chain = HOST_MAX(strength, HOST_MAX(implied[below][low], implied[high][above]));

				implied[below][above] = HOST_MAX(implied[below][above], chain);
			}
	return true;
}

static bool
compare(rule_parser *state, int left, int right, char sign, bool or_equal)
{
	uint8_t strength = sign == '=' || or_equal ? AT_MOST : LESS;

	if (left != right && !state->is_stated[left][right])
		state->stated[state->count++] = (scan_pair){.low = left, .high = right};
	state->is_stated[left][right] = state->is_stated[right][left] = true;
	return (sign == '>' || imply(state, left, right, strength)) &&
	       (sign == '<' || imply(state, right, left, strength));
}

static bool
is_sign(char character)
{
	return character == '<' || character == '=' || character == '>';
}

static rule_fault
read_chain(rule_parser *state)
{
	int left = read_point(state), right;

	if (left < 0)
		return RULE_NEEDS_POINT;
	for (uint64_t links = 0; links == 0 || is_sign(*state->at); host_tick(links++), left = right)
	{
		const char *sign = state->at;
		bool or_equal = (*sign == '<' || *sign == '>') && sign[1] == '=';

		if (!is_sign(*sign) || is_sign(sign[1 + or_equal]))
			return RULE_NEEDS_COMPARISON;
		state->at = after_space(sign + 1 + or_equal);
		right = read_point(state);
		if (right < 0)
			return RULE_NEEDS_POINT;
		if (!compare(state, left, right, *sign, or_equal))
		{
			state->at = sign;
			return RULE_NEVER_HOLDS;
		}
	}
	return RULE_SOUND;
}

static rule_fault
read_chains(rule_parser *state)
{
	rule_fault fault;

	while ((fault = read_chain(state)) == RULE_SOUND && *state->at != '\0')
	{
		const char *next = *state->at == ',' ? after_space(state->at + 1) : state->at;

		if (after_words(next, "and") != NULL)
			next = after_words(next, "and");
		if (next == state->at)
			return RULE_NEEDS_JOINER;
		state->at = next;
	}
	return fault;
}

/* One test for each two points that are compared, the strongest that the rule implies. */
static void
make_pattern(const rule_parser *state, match_pattern *pattern)
{
	scan_filter *filter = &pattern->filter;

	*pattern = (match_pattern){.length = state->points, .filter.points = state->points};
	for (uint32_t i = 0; i < state->count; i++)
	{
		uint8_t a = state->stated[i].low, b = state->stated[i].high;
		uint8_t up = state->implied[a][b], down = state->implied[b][a];
		scan_test test = up == down ? SCAN_EQUAL : up + down == LESS ? SCAN_LESS : SCAN_AT_MOST;

		if (filter->count == SCAN_MAX_PAIRS)
		{
			filter = filter->next = HOST_NEW_ZERO(scan_filter, 1);
			filter->points = state->points;
		}
		filter->pairs[filter->count++] =
			up != FREE ? (scan_pair){a, b, test} : (scan_pair){b, a, test};
	}
}

rule_fault
rule_read(const char *text, match_pattern *pattern, size_t *place)
{
	rule_parser state = {0};
	rule_fault fault;

	for (size_t i = 0; i < sizeof(named_rules) / sizeof(named_rules[0]); i++)
	{
		const char *rest = after_words(text, named_rules[i][0]);

		if (rest != NULL && *rest == '\0')
			text = named_rules[i][1];
	}
	for (int point = 0; point < RULE_MAX_POINTS; point++)
		state.implied[point][point] = AT_MOST;
	state.at = after_space(text);
	fault = read_chains(&state);
	*place = state.at - text;
	if (fault == RULE_SOUND)
		make_pattern(&state, pattern);
	return fault;
}
