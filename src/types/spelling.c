/* The words and characters that the parser knows. */
#include "postgres.h"

#include <math.h>

#include "mb/pg_wchar.h"
#include "parser/scansup.h"

#include "core/store/decimal.h"
#include "types/spelling.h"

static const char *const gap_words[] = {"null",        "nan",    "-nan", "+nan", "none",
                                        "na",          "n/a",    "#n/a", "<na>", "na_real_",
                                        "na_integer_", "np.nan", NULL};
static const char *const wrappers[] = {"np.float64(", "np.float32(", "np.int64(",
                                       "np.int32(",   "Decimal(",    NULL};

/*
 * In UTF-8: the no-break, figure, thin and narrow no-break spaces; the minus sign and the en dash.
 */
static const char *const spaces[] = {"\xC2\xA0", "\xE2\x80\x87", "\xE2\x80\x89", "\xE2\x80\xAF",
                                     NULL};
static const char *const minuses[] = {"\xE2\x88\x92", "\xE2\x80\x93", NULL};

static int
prefix_among(const char *at, const char *const *choices)
{
	for (; *choices != NULL; choices++)
		if (*at == **choices && strncmp(at, *choices, strlen(*choices)) == 0)
			return (int) strlen(*choices);
	return 0;
}

static bool
may_be_utf8(void)
{
	return GetDatabaseEncoding() == PG_UTF8 || GetDatabaseEncoding() == PG_SQL_ASCII;
}

int
spelling_space(const char *at)
{
	int encoding;

	if (!IS_HIGHBIT_SET(*at))
		return scanner_isspace(*at);
	if (may_be_utf8())
		return prefix_among(at, spaces);

	/* The ISO and Windows code pages all have the no-break space here. */
	encoding = GetDatabaseEncoding();
	return *at == '\xA0' && pg_encoding_max_length(encoding) == 1 && encoding != PG_KOI8R &&
	       encoding != PG_KOI8U && encoding != PG_WIN866;
}

int
spelling_byte_order_mark(const char *text)
{
	return GetDatabaseEncoding() == PG_UTF8 && strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
}

int
spelling_wrapper(const char *at)
{
	return prefix_among(at, wrappers);
}

/* Up to 15 digits and their power of ten are both exact, so one division rounds correctly. */
static bool
read_short_decimal(const char *token, size_t length, double *value)
{
	int digits = 0, before_point = -1;
	int64 number = 0;

	for (size_t i = token[0] == '-'; i < length; i++)
		if (token[i] >= '0' && token[i] <= '9' && digits++ < DECIMAL_MAX_SCALE)
			number = number * 10 + (token[i] - '0');
		else if (token[i] == '.' && before_point < 0)
			before_point = digits;
		else
			return false;
	*value = (double) (token[0] == '-' ? -number : number) /
	         decimal_powers[before_point < 0 ? 0 : digits - before_point];
	return digits > 0;
}

/* The token with plain minus signs, in a new string. */
static char *
plain_copy(const char *token, size_t length)
{
	char *copy = palloc(length + 1), *next = copy;

	for (size_t i = 0; i < length; host_tick(i))
	{
		int minus =
			IS_HIGHBIT_SET(token[i]) && may_be_utf8() ? prefix_among(token + i, minuses) : 0;

		*next++ = minus > 0 ? '-' : token[i];
		i += Max(minus, 1);
	}
	*next = '\0';
	return copy;
}

static spelling_kind
read_word(const char *word, double *value)
{
	const char *size = word + (*word == '-' || *word == '+');

	*value = NAN;
	for (const char *const *gap = gap_words; *gap != NULL; gap++)
		if (pg_strcasecmp(word, *gap) == 0)
			return SPELLING_VALUE;
	*value = *word == '-' ? -INFINITY : INFINITY;
	return pg_strcasecmp(size, "inf") == 0 || pg_strcasecmp(size, "infinity") == 0
	           ? SPELLING_VALUE
	           : SPELLING_UNKNOWN;
}

static spelling_kind
read_plain(const char *token, double *value, int64 *whole)
{
	char *end;

	/* R marks an integer with an L. */
	errno = 0;
	*whole = strtoll(token, &end, 10);
	if (end > token && errno == 0 && end[*end == 'L'] == '\0')
		return SPELLING_WHOLE;

	/* strtod would also take hexadecimal numbers. */
	if (token[strspn(token, "0123456789+-.eE")] != '\0')
		return read_word(token, value);
	errno = 0;
	*value = strtod(token, &end);
	if (end == token || *end != '\0')
		return SPELLING_UNKNOWN;
	return errno == ERANGE && (*value == 0 || isinf(*value)) ? SPELLING_OUT_OF_RANGE
	                                                         : SPELLING_VALUE;
}

spelling_kind
spelling_number(const char *token, size_t length, double *value, int64 *whole)
{
	spelling_kind kind;
	char *plain;

	if (read_short_decimal(token, length, value))
		return SPELLING_VALUE;
	plain = plain_copy(token, length);
	kind = read_plain(plain, value, whole);
	pfree(plain);
	return kind;
}
