/* Parses the text form of series and patterns, and refuses text that could be misread. */
#include "postgres.h"

#include <math.h>

#include "mb/pg_wchar.h"
#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "core/store/decimal.h"
#include "types/points.h"

#define QUOTED_BYTES 30
#define MAX_TIME_BYTES 100

#define HINT_FORM "Write numbers with commas between them, as in '{1.5,2,NULL,4}'."
#define HINT_DECIMALS "Use a point for decimals, no thousands separator, and commas between values."
#define HINT_TIMES                                                                                 \
	"Give every point a time, as in '{1.5@2024-01-01 00:00+00,2@2024-01-01 00:05+00}', or none."

typedef struct parser
{
	const char *text, *at;
	const char *type;
	char close; /* the bracket that ends the list, or 0 for the end of the text */
	point_list *list;
} parser;

static int
character_number(const parser *state, const char *place)
{
	return pg_mbstrlen_with_len(state->text, (int) (place - state->text)) + 1;
}

static void __attribute__((noreturn))
fail_with(const parser *state, int code, const char *place, const char *cause, const char *hint)
{
	int shown = pg_mbcliplen(place, (int) strnlen(place, QUOTED_BYTES + 4), QUOTED_BYTES);

	ereport(ERROR, (errcode(code),
	                errmsg("invalid input for type %s at character %d: %s", state->type,
	                       character_number(state, place), cause),
	                shown > 0 ? errdetail("The text there is \"%.*s\".", shown, place) : 0,
	                errhint("%s", hint)));
}

static void __attribute__((noreturn)) fail(const parser *state, const char *cause, const char *hint)
{
	fail_with(state, ERRCODE_INVALID_TEXT_REPRESENTATION, state->at, cause, hint);
}

static void
skip_space(parser *state)
{
	for (uint64 step = 0; scanner_isspace(*state->at); host_tick(step++))
		state->at++;
}

static bool
is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/* Up to 15 digits and their power of ten are both exact, so one division rounds correctly. */
static bool
read_short_decimal(const char *token, size_t length, double *value)
{
	int digits = 0, before_point = -1;
	int64 number = 0;

	for (size_t i = token[0] == '-'; i < length; i++)
		if (is_digit(token[i]) && digits++ < DECIMAL_MAX_SCALE)
			number = number * 10 + (token[i] - '0');
		else if (token[i] == '.' && before_point < 0)
			before_point = digits;
		else
			return false;
	*value = (double) (token[0] == '-' ? -number : number) /
	         decimal_powers[before_point < 0 ? 0 : digits - before_point];
	return digits > 0;
}

static bool
is_word(const char *token, size_t length, const char *word)
{
	return length == strlen(word) && pg_strncasecmp(token, word, length) == 0;
}

static double
read_other_number(const parser *state, size_t length)
{
	const char *token = state->at;
	int sign = *token == '-' || *token == '+';
	double value;
	int64 whole;
	char *end;

	if (is_word(token, length, "null") || is_word(token + sign, length - sign, "nan"))
		return NAN;
	if (is_word(token + sign, length - sign, "inf") ||
	    is_word(token + sign, length - sign, "infinity"))
		return *token == '-' ? -INFINITY : INFINITY;

	/* strtod would also take hexadecimal numbers. */
	if (length == 0 || strspn(token, "0123456789+-.eE") != length)
		fail(state, "expected a number", HINT_FORM);
	errno = 0;
	whole = strtoll(token, &end, 10);
	if (end == token + length && errno == 0)
		return series_value_of_bigint(whole);
	errno = 0;
	value = strtod(token, &end);
	if (end != token + length)
		fail(state, "expected a number", HINT_FORM);
	if (errno == ERANGE && (value == 0 || isinf(value)))
		fail_with(state, ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, token,
		          "number is out of range for float8", "Rescale the values; their shape stays.");
	return value;
}

static double
read_value(parser *state)
{
	size_t length = strcspn(state->at, ",;@)]} \t\n\r\f");
	const char *after = state->at + length;
	double value;

	if (!read_short_decimal(state->at, length, &value))
		value = read_other_number(state, length);

	/* Nobody writes 1 and then 0 as "1,000". */
	if (after[0] == ',' && after[1] == '0' && is_digit(after[2]) && is_digit(after[3]) &&
	    !is_digit(after[4]) && fabs(value) < 100 && state->at[0] != '0')
		fail(state, "comma looks like a thousands separator", HINT_DECIMALS);
	state->at = after;
	return value;
}

static void
describe_time_error(void *arg)
{
	const parser *state = arg;

	if (ERRCODE_TO_CATEGORY(geterrcode()) != ERRCODE_DATA_EXCEPTION)
		return;
	errhint("Write times as in 2024-01-31 13:45:00+00, with commas only between points.");
	errcontext("time of point %u of the %s, at character %d", state->list->length + 1, state->type,
	           character_number(state, state->at));
}

static TimestampTz
read_time(parser *state)
{
	ErrorContextCallback context = {error_context_stack, describe_time_error, state};
	size_t length = strcspn(state->at, ",;@)]}");
	char copy[MAX_TIME_BYTES + 1];
	Datum time;

	if (state->at[length] == '@')
		fail(state, "timed points are not separated by a comma", HINT_TIMES);
	while (length > 0 && scanner_isspace(state->at[length - 1]))
		length--;
	if (length == 0 || length > MAX_TIME_BYTES)
		fail(state, "expected a time", HINT_TIMES);
	memcpy(copy, state->at, length);
	copy[length] = '\0';
	error_context_stack = &context;
	time = DirectFunctionCall3(timestamptz_in, CStringGetDatum(copy), ObjectIdGetDatum(InvalidOid),
	                           Int32GetDatum(-1));
	error_context_stack = context.previous;
	state->at += length;
	return DatumGetTimestampTz(time);
}

static void
read_point(parser *state)
{
	const char *start = state->at;
	double value = read_value(state);
	TimestampTz time = 0;
	bool timed;

	skip_space(state);
	timed = *state->at == '@';
	if (state->list->length == 0 && timed)
		points_begin(state->list, true);
	if (timed != (state->list->times != NULL))
		fail_with(state, ERRCODE_INVALID_TEXT_REPRESENTATION, start,
		          "some points have a time and some do not", HINT_TIMES);
	if (timed)
	{
		state->at++;
		skip_space(state);
		time = read_time(state);
		skip_space(state);
	}
	points_add(state->list, value, time);
}

/* The first separator sets the rule, since "1,5 2,5" could be two numbers or four. */
static void
read_separator(parser *state, bool *by_comma)
{
	bool comma = *state->at == ',';

	if (*state->at == ';')
		fail(state, "semicolon is not a separator", HINT_DECIMALS);
	if (*state->at == '\0')
		fail(state, "closing bracket is missing", HINT_FORM);
	if (strchr(")]}", *state->at) != NULL)
		fail(state, "closing bracket matches no opening one", HINT_FORM);
	if (state->list->length > 1 && comma != *by_comma)
		fail(state, "values are separated both by commas and by white space", HINT_DECIMALS);
	*by_comma = comma;
	state->at += comma;
	skip_space(state);
}

void
points_parse(point_list *list, const char *text, const char *type)
{
	parser state = {text, text, type, '\0', list};
	bool by_comma = false;

	points_begin(list, false);

	/* Files saved on Windows often begin with a byte-order mark. */
	if (GetDatabaseEncoding() == PG_UTF8 && strncmp(text, "\xEF\xBB\xBF", 3) == 0)
		state.at += 3;
	skip_space(&state);
	if (*state.at == '\0')
		fail(&state, "text is blank", "Write '{}' for a series with no points.");
	if (strchr("{[(", *state.at) != NULL)
	{
		state.close = *state.at == '{' ? '}' : *state.at == '[' ? ']' : ')';
		state.at++;
		skip_space(&state);
	}
	while (*state.at != state.close)
	{
		if (list->length > 0)
			read_separator(&state, &by_comma);
		read_point(&state);
		host_tick(list->length);
	}
	state.at += state.close != '\0';
	skip_space(&state);
	if (*state.at != '\0')
		fail(&state, "text follows the closing bracket", HINT_FORM);
}
