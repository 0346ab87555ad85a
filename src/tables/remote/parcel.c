/*
 * Points go as a count and the two blocks of a pack, each after its size. A count of 0 is followed
 * by an untimed series in its stored form.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "tables/remote/parcel.h"

/* postgres_fdw sends it as text, at two characters a byte. */
#define MOST_BYTES (MaxAllocSize / 2 - 1024)

static void
make_room(StringInfo parcel, size_t bytes)
{
	if (parcel->len + bytes < (size_t) parcel->maxlen)
		return;
	if (parcel->len + bytes > MOST_BYTES)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		                errmsg("one sensor's points or matches take more than 512 MB"),
		                errhint("Ask for fewer at a time, with since and until.")));
	host_expect(parcel->len + bytes);
	enlargeStringInfo(parcel, (int) bytes);
}

static void
add_bytes(StringInfo parcel, const struct varlena *value)
{
	make_room(parcel, sizeof(uint32) + VARSIZE_ANY_EXHDR(value));
	pq_sendint32(parcel, VARSIZE_ANY_EXHDR(value));
	pq_sendbytes(parcel, VARDATA_ANY(value), (int) VARSIZE_ANY_EXHDR(value));
}

void
parcel_add_points(StringInfo parcel, timed_point *points, uint32 count)
{
	uint8 *scratch = palloc(ROW_PACK_BYTES);
	row_pack pack = row_pack_of(points, count, scratch);

	pq_sendint32(parcel, count);
	add_bytes(parcel, pack.values);
	add_bytes(parcel, pack.times);
	pfree(scratch);
}

void
parcel_add_untimed(StringInfo parcel, Datum series)
{
	struct varlena *whole = PG_DETOAST_DATUM_PACKED(series);

	pq_sendint32(parcel, 0);
	add_bytes(parcel, whole);
	if (PointerGetDatum(whole) != series)
		pfree(whole);
}

void
parcel_add_window(StringInfo parcel, table_window window, bool with_difference)
{
	make_room(parcel, sizeof(window));
	if (with_difference)
		pq_sendint32(parcel, window.difference);
	pq_sendint64(parcel, window.times.first);
	pq_sendint64(parcel, window.times.last);
}

void
parcel_add_finding(StringInfo parcel, const finding *row)
{
	make_room(parcel, sizeof(*row));
	pq_sendfloat8(parcel, row->score);
	pq_sendint64(parcel, row->start);
	pq_sendint64(parcel, row->last_start);
	pq_sendint64(parcel, row->step);
	pq_sendfloat8(parcel, row->distance);
	pq_sendfloat8(parcel, row->tolerance);
	pq_sendint64(parcel, row->nearest);
	pq_sendint64(parcel, row->support);
}

bool
parcel_next_finding(StringInfo parcel, finding *row)
{
	CHECK_FOR_INTERRUPTS();
	if (parcel->cursor == parcel->len)
		return false;
	row->score = pq_getmsgfloat8(parcel);
	row->start = pq_getmsgint64(parcel);
	row->last_start = pq_getmsgint64(parcel);
	row->step = pq_getmsgint64(parcel);
	row->distance = pq_getmsgfloat8(parcel);
	row->tolerance = pq_getmsgfloat8(parcel);
	row->nearest = pq_getmsgint64(parcel);
	row->support = pq_getmsgint64(parcel);
	return true;
}

StringInfoData
parcel_open(const bytea *parcel)
{
	return (StringInfoData){.data = (char *) VARDATA_ANY(parcel),
	                        .len = (int) VARSIZE_ANY_EXHDR(parcel)};
}

bool
parcel_next_window(StringInfo parcel, table_window *window, bool with_difference)
{
	CHECK_FOR_INTERRUPTS();
	if (parcel->cursor == parcel->len)
		return false;
	window->difference = with_difference ? pq_getmsgint(parcel, PARCEL_DIFFERENCE_BYTES) : 0;
	window->times.first = pq_getmsgint64(parcel);
	window->times.last = pq_getmsgint64(parcel);
	return true;
}

static bytea *
next_bytes(StringInfo parcel)
{
	int size = (int) pq_getmsgint(parcel, sizeof(uint32));

	return cstring_to_text_with_len(pq_getmsgbytes(parcel, size), size);
}

void
parcel_read_points(StringInfo parcel, Datum key, row_sort *sort, row_hooks *hooks)
{
	while (parcel->cursor < parcel->len)
	{
		row_pack pack = {.count = pq_getmsgint(parcel, sizeof(uint32))};

		if (pack.count > BLOCK_POINTS || (pack.count == 0 && hooks->untimed == NULL))
			host_fail_damaged("another server has sent a wrong count of points");
		pack.values = next_bytes(parcel);
		if (pack.count == 0)
			hooks->untimed(hooks, key, PointerGetDatum(pack.values));
		else
		{
			pack.times = next_bytes(parcel);
			row_sort_add_pack(sort, key, pack);
			pfree(pack.times);
		}
		pfree(pack.values);
	}
}
