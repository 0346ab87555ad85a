/* Text and binary input and output of both types. */
#include "postgres.h"

#include <math.h>

#include "common/shortest_dec.h"
#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datetime.h"

#include "types/pattern.h"
#include "types/points.h"

#define WIRE_VERSION 1
#define WIRE_TIMED 1

/* Always ISO in UTC, so that the text means the same under any settings. */
static void
append_time(StringInfo out, TimestampTz time)
{
	char buffer[MAXDATELEN + 1];
	struct pg_tm fields;
	fsec_t microseconds;

	if (TIMESTAMP_NOT_FINITE(time))
		EncodeSpecialTimestamp(time, buffer);
	else
	{
		if (!IS_VALID_TIMESTAMP(time) ||
		    timestamp2tm(time, NULL, &fields, &microseconds, NULL, NULL) != 0)
			host_fail_damaged("a time is out of range");
		fields.tm_isdst = 0;
		EncodeDateTime(&fields, microseconds, true, 0, NULL, USE_ISO_DATES, buffer);
	}
	appendStringInfoCharMacro(out, '@');
	appendStringInfoString(out, buffer);
}

SCOPED_FUNCTION(opseries_in, RETURNS_VARLENA)
{
	point_list list;

	if (!points_parse(&list, PG_GETARG_CSTRING(0), "opseries", fcinfo->context) ||
	    !series_times_rise(list.times, list.length, fcinfo->context))
		PG_RETURN_NULL();
	return points_to_series(&list);
}

OPST_FUNCTION(opseries_out);
Datum
opseries_out(PG_FUNCTION_ARGS)
{
	store_reader series;
	store_cursor at;
	StringInfoData out;

	series_open(&series, PG_GETARG_DATUM(0));
	initStringInfo(&out);
	appendStringInfoChar(&out, '{');
	for (store_begin(&at, &series); store_next(&at);)
	{
		char digits[DOUBLE_SHORTEST_DECIMAL_LEN] = "NULL";

		if (at.position > 0)
			appendStringInfoCharMacro(&out, ',');
		if (!isnan(at.value))
			double_to_shortest_decimal_buf(at.value, digits);
		appendStringInfoString(&out, digits);
		if (series.timed)
			append_time(&out, store_time_at(&series, at.position));
	}
	appendStringInfoChar(&out, '}');
	store_close(&series);
	PG_RETURN_CSTRING(out.data);
}

SCOPED_FUNCTION(oppattern_in, RETURNS_VARLENA)
{
	point_list list;

	if (!points_parse(&list, PG_GETARG_CSTRING(0), "oppattern", fcinfo->context) ||
	    !pattern_values_fit(list.values, list.length, fcinfo->context))
		PG_RETURN_NULL();
	return pattern_of_values(list.values, list.length);
}

/* Most ranks have one digit or two, in no order that a branch could predict. */
static inline char *
append_rank(char *next, uint32 rank)
{
	static const char pairs[] =
		"00010203040506070809101112131415161718192021222324252627282930313233";

	if (rank >= sizeof(pairs) / 2)
		return next + pg_ultoa_n(rank, next);
	memcpy(next, pairs + 2 * (size_t) rank + (rank < 10), 2);
	return next + 2 - (rank < 10);
}

OPST_FUNCTION(oppattern_out);
Datum
oppattern_out(PG_FUNCTION_ARGS)
{
	code_run ranks = pattern_open(PG_GETARG_VARLENA_PP(0));
	char *text = palloc((size_t) ranks.count * (ranks.count < 1000 ? 4 : 9) + 2);
	char *next = text;

	for (uint32 i = 0; i < ranks.count; host_tick(i++))
	{
		*next = ',';
		next = append_rank(next + 1, pattern_rank_at(&ranks, i));
	}
	text[0] = '{';
	*next++ = '}';
	*next = '\0';
	PG_RETURN_CSTRING(text);
}

static void __attribute__((noreturn)) fail_binary(const char *cause)
{
	ereport(ERROR,
	        (errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
	         errmsg("invalid binary series or pattern: %s", cause),
	         errhint("Send a version byte of 1, a flags byte, an int4 count, and the points.")));
}

static void
send_header(StringInfo out, bool timed, uint32 length)
{
	pq_begintypsend(out);
	pq_sendbyte(out, WIRE_VERSION);
	pq_sendbyte(out, timed ? WIRE_TIMED : 0);
	pq_sendint32(out, length);
}

/* Returns the count, once the message is known to hold that many. `timed` NULL means a pattern. */
static uint32
receive_header(StringInfo in, bool *timed)
{
	uint32 length;
	int flags;

	if (in->len - in->cursor < 6)
		fail_binary("the header is too short");
	if (pq_getmsgbyte(in) != WIRE_VERSION)
		fail_binary("the version is unknown");
	flags = pq_getmsgbyte(in);
	if (flags > (timed != NULL ? WIRE_TIMED : 0))
		fail_binary("the flags are unknown");
	length = pq_getmsgint(in, 4);
	if ((int64) length * (timed == NULL ? 4 : flags ? 16 : 8) != in->len - in->cursor)
		fail_binary("the count does not match the size");
	series_check_length(length, flags);
	if (timed != NULL)
		*timed = flags;
	return length;
}

OPST_FUNCTION(opseries_send);
Datum
opseries_send(PG_FUNCTION_ARGS)
{
	store_reader series;
	store_cursor at;
	StringInfoData out;

	series_open(&series, PG_GETARG_DATUM(0));
	send_header(&out, series.timed, series.length);
	for (store_begin(&at, &series); store_next(&at);)
	{
		pq_sendfloat8(&out, at.value);
		if (series.timed)
			pq_sendint64(&out, store_time_at(&series, at.position));
	}
	store_close(&series);
	PG_RETURN_BYTEA_P(pq_endtypsend(&out));
}

SCOPED_FUNCTION(opseries_recv, RETURNS_VARLENA)
{
	StringInfo in = (StringInfo) PG_GETARG_POINTER(0);
	bool timed;
	uint32 length = receive_header(in, &timed);
	point_list list;

	points_begin(&list, timed);
	for (uint32 i = 0; i < length; i++)
	{
		double value = pq_getmsgfloat8(in);
		TimestampTz time = timed ? pq_getmsgint64(in) : 0;

		if (!TIMESTAMP_NOT_FINITE(time) && !IS_VALID_TIMESTAMP(time))
			fail_binary("a time is out of range");
		points_add(&list, value, time);
		host_tick(i);
	}
	return points_to_series(&list);
}

OPST_FUNCTION(oppattern_send);
Datum
oppattern_send(PG_FUNCTION_ARGS)
{
	code_run ranks = pattern_open(PG_GETARG_VARLENA_PP(0));
	StringInfoData out;

	send_header(&out, false, ranks.count);
	for (uint32 i = 0; i < ranks.count; host_tick(i++))
		pq_sendint32(&out, pattern_rank_at(&ranks, i));
	PG_RETURN_BYTEA_P(pq_endtypsend(&out));
}

SCOPED_FUNCTION(oppattern_recv, RETURNS_VARLENA)
{
	StringInfo in = (StringInfo) PG_GETARG_POINTER(0);
	uint32 length = receive_header(in, NULL);
	double *values = HOST_NEW(double, length);

	for (uint32 i = 0; i < length; i++)
	{
		values[i] = (int32) pq_getmsgint(in, 4);
		host_tick(i);
	}
	return pattern_of_values(values, length);
}
