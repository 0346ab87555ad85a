/* Writes and reads a task. */
#include "postgres.h"

#include <math.h>

#include "libpq/pqformat.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"

#include "tables/remote/parcel.h"
#include "tables/remote/task.h"
#include "types/pattern.h"

/* Of the task and its parcels. Neither is ever stored, so only the servers have to agree. */
#define TASK_VERSION 1

/* In UTF-8, as the two databases may have different encodings. */
static void
write_name(StringInfo bytes, const char *name)
{
	const char *given = name != NULL ? name : "";
	const char *sent = pg_server_to_any(given, (int) strlen(given), PG_UTF8);

	pq_sendbytes(bytes, sent, (int) strlen(sent) + 1);
}

static const char *
read_name(StringInfo bytes)
{
	const char *name = pq_getmsgrawstring(bytes);

	return name[0] != '\0' ? pg_any_to_server(name, (int) strlen(name), PG_UTF8) : NULL;
}

static void
write_like(StringInfo bytes, const remote_task *task)
{
	const like_request *like = &task->like;

	pq_sendint64(bytes, task->wanted);
	pq_sendint32(bytes, task->bound);
	pq_sendint64(bytes, like->step);
	pq_sendfloat8(bytes, like->tolerance);
	pq_sendfloat8(bytes, like->stretch);
	pq_sendint64(bytes, like->own_first);
	pq_sendint64(bytes, like->own_last);
	pq_sendint32(bytes, like->length);
	for (uint32 i = 0; i < like->length; i++)
		pq_sendfloat8(bytes, like->cells[i]);
}

static void
write_discovery(StringInfo bytes, const discovery_request *request)
{
	pq_sendbyte(bytes, request->is_recurring);
	pq_sendint64(bytes, request->length);
	pq_sendint64(bytes, request->step);
	pq_sendfloat8(bytes, request->tolerance);
	pq_sendint64(bytes, request->wanted);
	pq_sendint64(bytes, request->new_since);
	pq_sendint64(bytes, request->min_support);
	pq_sendfloat8(bytes, request->max_distance);
}

bytea *
task_write(const remote_task *task, const source_table *source)
{
	StringInfoData bytes;

	pq_begintypsend(&bytes);
	pq_sendbyte(&bytes, TASK_VERSION);
	pq_sendbyte(&bytes, task->kind);
	for (int role = 0; role < COLUMN_ROLES; role++)
		write_name(&bytes, role != COLUMN_SENSOR || task_gets_sensor(task, source)
		                       ? source->columns[role].name
		                       : NULL);
	write_name(&bytes, pg_get_timezone_name(source->axis.zone));
	pq_sendint32(&bytes, source->axis.per_second);
	pq_sendint64(&bytes, task->times.first);
	pq_sendint64(&bytes, task->times.last);
	pq_sendbyte(&bytes, task->max_gap != NULL);
	if (task->max_gap != NULL)
	{
		pq_sendint32(&bytes, task->max_gap->max_gap.month);
		pq_sendint32(&bytes, task->max_gap->max_gap.day);
		pq_sendint64(&bytes, task->max_gap->max_gap.time);
	}
	if (task->kind == TASK_LIKE)
		write_like(&bytes, task);
	else if (task->kind == TASK_DISCOVERY)
		write_discovery(&bytes, &task->discovery);
	else if (task->kind == TASK_MATCHES || task->kind == TASK_NEAREST)
	{
		const struct varlena *pattern = PG_DETOAST_DATUM_PACKED(task->pattern);

		pq_sendbyte(&bytes, task->relation);
		pq_sendint64(&bytes, task->wanted);
		pq_sendint32(&bytes, task->bound);
		pq_sendbytes(&bytes, VARDATA_ANY(pattern), (int) VARSIZE_ANY_EXHDR(pattern));
	}
	return pq_endtypsend(&bytes);
}

static void
require(bool holds)
{
	if (!holds)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("opst_gather has been given a task that it does not know"),
		                errhint("It is only for the table functions to call. Install the same "
		                        "release of opst on every server.")));
}

static void
read_source(source_table *source, StringInfo bytes, const Oid *types)
{
	source_choice choice;
	const char *zone;

	for (int role = 0; role < COLUMN_ROLES; role++)
		choice.names[role] = read_name(bytes);
	zone = read_name(bytes);
	choice.per_second = pq_getmsgint(bytes, sizeof(uint32));
	require(zone != NULL && choice.per_second > 0);
	choice.zone = calendar_zone(zone);
	require(source_of_types(source, &choice, types));
}

static calendar_gap *
read_gap(StringInfo bytes, pg_tz *zone)
{
	calendar_gap *rule = palloc(sizeof(calendar_gap));
	Interval max_gap;

	max_gap.month = (int32) pq_getmsgint(bytes, sizeof(int32));
	max_gap.day = (int32) pq_getmsgint(bytes, sizeof(int32));
	max_gap.time = pq_getmsgint64(bytes);
	calendar_gap_begin(rule, &max_gap, zone);
	return rule;
}

/* It is ranked anew, as only a stored pattern is trusted to have no rank missing. */
static Datum
read_pattern(StringInfo bytes)
{
	text *sent = cstring_to_text_with_len(bytes->data + bytes->cursor, bytes->len - bytes->cursor);
	uint32 length, *ranks = pattern_read(PointerGetDatum(sent), &length);

	return pattern_of_numbers(ranks, length);
}

static void
read_like(remote_task *task, StringInfo bytes)
{
	like_request *like = &task->like;

	task->wanted = pq_getmsgint64(bytes);
	task->bound = pq_getmsgint(bytes, sizeof(uint32));
	like->step = pq_getmsgint64(bytes);
	like->tolerance = pq_getmsgfloat8(bytes);
	like->stretch = pq_getmsgfloat8(bytes);
	like->own_first = pq_getmsgint64(bytes);
	like->own_last = pq_getmsgint64(bytes);
	like->length = pq_getmsgint(bytes, sizeof(uint32));
	require(task->wanted > 0 && like->step > 0 && like->step <= CELLS_LONGEST_STEP &&
	        like->tolerance >= 0 && like->stretch >= 1 && like->stretch <= LIKE_MOST_STRETCH &&
	        like->length >= 2 && like->length <= SIMILAR_MAX_POINTS);
	like->cells = palloc(like->length * sizeof(double));
	for (uint32 i = 0; i < like->length; i++)
		require(isfinite(like->cells[i] = pq_getmsgfloat8(bytes)));
}

static void
read_discovery(discovery_request *request, StringInfo bytes)
{
	request->is_recurring = pq_getmsgbyte(bytes) != 0;
	request->length = pq_getmsgint64(bytes);
	request->step = pq_getmsgint64(bytes);
	request->tolerance = pq_getmsgfloat8(bytes);
	request->wanted = pq_getmsgint64(bytes);
	request->new_since = pq_getmsgint64(bytes);
	request->min_support = pq_getmsgint64(bytes);
	request->max_distance = pq_getmsgfloat8(bytes);
	require((uint64) request->length <= CELLS_LONGEST_STEP &&
	        (uint64) request->step <= CELLS_LONGEST_STEP && !(request->tolerance < 0) &&
	        !(request->max_distance < 0));
	if (request->length > 0 || request->is_recurring)
		require(request->length > Max(request->step, 1) &&
		        (request->step == 0 ||
		         discovery_cells(request->length, request->step) <= SIMILAR_MAX_POINTS));
}

void
task_read(remote_task *task, source_table *source, const bytea *given, const Oid *types)
{
	StringInfoData bytes = parcel_open(given);

	require(bytes.len > 1 && pq_getmsgbyte(&bytes) == TASK_VERSION);
	*task = (remote_task){.kind = (task_kind) pq_getmsgbyte(&bytes)};
	require(task->kind < TASK_KINDS);
	read_source(source, &bytes, types);
	task->times.first = pq_getmsgint64(&bytes);
	task->times.last = pq_getmsgint64(&bytes);
	if (pq_getmsgbyte(&bytes))
		task->max_gap = read_gap(&bytes, source->axis.zone);
	if (task->kind == TASK_LIKE)
		read_like(task, &bytes);
	if (task->kind == TASK_DISCOVERY)
		read_discovery(&task->discovery, &bytes);
	if (task->kind != TASK_MATCHES && task->kind != TASK_NEAREST)
		return;
	task->relation = (match_relation) pq_getmsgbyte(&bytes);
	task->wanted = pq_getmsgint64(&bytes);
	task->bound = pq_getmsgint(&bytes, sizeof(uint32));
	require(task->relation <= MATCH_TREND && (task->kind == TASK_MATCHES || task->wanted > 0));
	task->pattern = read_pattern(&bytes);
}
