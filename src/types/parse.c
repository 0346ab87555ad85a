/*
 * Parses the text form of series and patterns, and refuses text that could be misread. A function
 * that returns false has saved a soft error.
 */
#include "postgres.h"

#include <math.h>

#include "mb/pg_wchar.h"
#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "core/match/rule.h"
#include "types/points.h"
#include "types/spelling.h"

#define QUOTED_BYTES 30
#define MAX_TIME_BYTES 100
#define DIGITS "0123456789"

#define HINT_FORM "Write numbers with commas between them, as in '{1.5,2,NULL,4}'."
#define HINT_RULE "That is a rule, and not a list of numbers. Give it to op_match_rule."
#define HINT_DECIMALS "Use a point for decimals, no thousands separator, and commas between values."
#define HINT_TIMES                                                                                 \
	"Give every point a time, as in '{1.5@2024-01-01 00:00+00,2@2024-01-01 00:05+00}', or none."

typedef struct parser
{
	const char *text, *at;
	const char *type;
	const char *close; /* what ends the list; empty for bare text */
	point_list *list;
	Node *soft;
} parser;

/* The last two are how R and NumPy print a list. */
static const char *const brackets[][2] = {
	{"{", "}"}, {"[", "]"}, {"(", ")"}, {"c(", ")"}, {"array([", "])"}};

static int
character_number(const parser *state, const char *place)
{
	return pg_mbstrlen_with_len(state->text, (int) (place - state->text)) + 1;
}

static bool
is_rule(const char *text)
{
	match_pattern rule;
	size_t place;
	rule_fault fault = rule_read(text, &rule, &place);

	return fault == RULE_SOUND || fault == RULE_NEVER_HOLDS;
}

static bool
fail_with(const parser *state, int code, const char *place, const char *cause, const char *hint)
{
	int shown = pg_mbcliplen(place, (int) strnlen(place, QUOTED_BYTES + 4), QUOTED_BYTES);

	ereturn(state->soft, false,
	        (errcode(code),
	         errmsg("invalid input for type %s at character %d: %s", state->type,
	                character_number(state, place), cause),
	         shown > 0 ? errdetail("The text there is \"%.*s\".", shown, place) : 0,
	         errhint("%s", is_rule(state->text) ? HINT_RULE : hint)));
}

static bool
fail(const parser *state, const char *cause, const char *hint)
{
	return fail_with(state, ERRCODE_INVALID_TEXT_REPRESENTATION, state->at, cause, hint);
}

/* Most characters are printable ASCII, and need no call. */
static inline int
space_at(const char *at)
{
	return (signed char) *at > ' ' ? 0 : spelling_space(at);
}

static inline void
skip_space(parser *state)
{
	for (uint64 step = 0, bytes; (bytes = space_at(state->at)) > 0; host_tick(step++))
		state->at += bytes;
}

static bool
take(parser *state, const char *expected)
{
	if (strncmp(state->at, expected, strlen(expected)) != 0)
		return false;
	state->at += strlen(expected);
	return true;
}

static size_t
token_length(const char *token)
{
	static const bool ends[256] = {
		[0] = true,   [','] = true, [';'] = true, ['@'] = true, [')'] = true,
		[']'] = true, ['}'] = true, ['"'] = true, ['\''] = true};
	size_t length = 0;

	while (!ends[(uint8) token[length]] && space_at(token + length) == 0)
		host_tick(length++);
	return length;
}

/*
 * Nobody writes 1 and then 0 as "1,000". A no-break space is made for groups, so any three count.
 */
static bool
starts_thousands(const char *token, const char *after, double value)
{
	int space = IS_HIGHBIT_SET(*after) ? spelling_space(after) : 0;

	if (space > 0)
		return strspn(after + space, DIGITS) == 3 && fabs(value) < 1000 &&
		       memchr(token, '.', after - token) == NULL;
	return after[0] == ',' && after[1] == '0' && strspn(after + 2, DIGITS) == 2 &&
	       fabs(value) < 100 && token[0] != '0';
}

static bool
read_value(parser *state, double *value)
{
	size_t length = token_length(state->at);
	int64 whole;

	switch (spelling_number(state->at, length, value, &whole))
	{
		case SPELLING_UNKNOWN:
			return fail(state, "expected a number", HINT_FORM);
		case SPELLING_OUT_OF_RANGE:
			return fail_with(state, ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, state->at,
			                 "number is out of range for float8",
			                 "Rescale the values; their shape stays.");
		case SPELLING_WHOLE:
			if (!series_bigint_fits(whole, state->soft))
				return false;
			*value = (double) whole;
			break;
		case SPELLING_VALUE:
			break;
	}
	if (starts_thousands(state->at, state->at + length, *value))
		return fail(state,
		            state->at[length] == ',' ? "comma looks like a thousands separator"
		                                     : "space looks like a thousands separator",
		            HINT_DECIMALS);
	state->at += length;
	return true;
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

static bool
read_time(parser *state, bool quoted, Datum *time)
{
	ErrorContextCallback context = {error_context_stack, describe_time_error, state};
	size_t length = strcspn(state->at, quoted ? "@\"'" : ",;@)]}");
	char copy[MAX_TIME_BYTES + 1];
	bool read;

	if (state->at[length] == '@')
		return fail(state, "timed points are not separated by a comma", HINT_TIMES);
	while (length > 0 && scanner_isspace(state->at[length - 1]))
		length--;
	if (length == 0 || length > MAX_TIME_BYTES)
		return fail(state, "expected a time", HINT_TIMES);
	memcpy(copy, state->at, length);
	copy[length] = '\0';
	error_context_stack = &context;
	read = COMPAT_INPUT(timestamptz_in, copy, state->soft, time);
	error_context_stack = context.previous;
	state->at += length;
	return read;
}

/* A value, and its time if the list has times. `start` is where the point's text began. */
static bool
read_bare_point(parser *state, const char *start, bool quoted)
{
	point_list *list = state->list;
	Datum time = 0;
	double value;
	bool timed;

	if (!read_value(state, &value))
		return false;
	skip_space(state);
	timed = *state->at == '@';
	if (list->length == 0 && timed)
		points_begin(list, true);
	if (timed != (list->times != NULL))
		return fail_with(state, ERRCODE_INVALID_TEXT_REPRESENTATION, start,
		                 "some points have a time and some do not", HINT_TIMES);
	if (timed)
	{
		state->at++;
		skip_space(state);
		if (!read_time(state, quoted, &time))
			return false;
		skip_space(state);
	}
	if (list->length == list->capacity &&
	    !series_length_fits((int64) list->length + 1, timed, state->soft))
		return false;
	points_add(list, value, DatumGetTimestampTz(time));
	return true;
}

static bool
read_point(parser *state)
{
	const char *start = state->at;
	int wrapper = *start > '9' ? spelling_wrapper(start) : 0;
	char quote = start[wrapper] == '"' || start[wrapper] == '\'' ? start[wrapper] : '\0';

	state->at += wrapper + (quote != '\0');
	if (!read_bare_point(state, start, quote != '\0'))
		return false;
	if (quote != '\0' && !take(state, quote == '"' ? "\"" : "'"))
		return fail(state, "expected a closing quote", HINT_DECIMALS);
	if (wrapper > 0 && !take(state, ")"))
		return fail(state, "closing bracket is missing", HINT_FORM);
	skip_space(state);
	return true;
}

/* The first separator sets the rule, since "1,5 2,5" could be two numbers or four. */
static bool
read_separator(parser *state, bool *by_comma)
{
	bool comma = *state->at == ',';

	if (*state->at == ';')
		return fail(state, "semicolon is not a separator", HINT_DECIMALS);
	if (*state->at == '\0')
		return fail(state, "closing bracket is missing", HINT_FORM);
	if (!comma && strchr(")]}", *state->at) != NULL)
		return fail(state, "closing bracket matches no opening one", HINT_FORM);
	if (state->list->length > 1 && comma != *by_comma)
		return fail(state, "values are separated both by commas and by white space", HINT_DECIMALS);
	if (!comma && (signed char) state->at[-1] > ' ')
		return fail(state, "expected a comma", HINT_FORM);
	*by_comma = comma;
	state->at += comma;
	skip_space(state);
	return true;
}

bool
points_parse(point_list *list, const char *text, const char *type, Node *soft)
{
	parser state = {text, text, type, "", list, soft};
	bool by_comma = false;

	points_begin(list, false);
	state.at += spelling_byte_order_mark(text);
	skip_space(&state);
	if (*state.at == '\0')
		return fail(&state, "text is blank", "Write '{}' for a series with no points.");
	for (size_t i = 0; i < lengthof(brackets) && *state.close == '\0'; i++)
		if (take(&state, brackets[i][0]))
			state.close = brackets[i][1];
	skip_space(&state);

	/* A comma may follow the last point. */
	for (; *state.at != *state.close; host_tick(list->length))
		if (!read_point(&state) ||
		    (*state.at != *state.close && !read_separator(&state, &by_comma)))
			return false;
	if (!take(&state, state.close))
		return fail(&state, "closing bracket is missing", HINT_FORM);
	skip_space(&state);
	return *state.at == '\0' || fail(&state, "text follows the closing bracket", HINT_FORM);
}
