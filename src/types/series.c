/* Connects the core's stored form to varlenas and TOAST, and enforces the limits. */
#include "postgres.h"

#include "access/detoast.h"
#include "access/table.h"
#include "access/tableam.h"
#include "utils/timestamp.h"

#include "types/series.h"

StaticAssertDecl(STORE_FETCH_PREFIX == VARHDRSZ, "a fetch buffer must be usable as a varlena");

/* As detoast_attr_slice, but into the reader's buffer: a new one each time costs page faults. */
static void
fetch_slice(void *source, size_t offset, size_t size, uint8 *buffer)
{
	struct varatt_external pointer;
	Relation toast;

	VARATT_EXTERNAL_GET_POINTER(pointer, source);
	toast = table_open(pointer.va_toastrelid, AccessShareLock);
	SET_VARSIZE(buffer, VARHDRSZ + size);
	table_relation_fetch_toast_slice(toast, pointer.va_valueid,
	                                 VARATT_EXTERNAL_GET_EXTSIZE(pointer), (int32) offset,
	                                 (int32) size, (struct varlena *) buffer);
	table_close(toast, AccessShareLock);
}

void
series_open(store_reader *reader, Datum series)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(series);

	if (VARATT_IS_EXTERNAL_ONDISK(value))
	{
		struct varatt_external pointer;

		/* Each slice of a compressed value would decompress all that comes before it. */
		VARATT_EXTERNAL_GET_POINTER(pointer, value);
		if (!VARATT_EXTERNAL_IS_COMPRESSED(pointer))
		{
			store_open_remote(reader, fetch_slice, value, pointer.va_rawsize - VARHDRSZ);
			return;
		}
	}
	series_open_whole(reader, series);
}

void
series_open_whole(store_reader *reader, Datum series)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(series);
	bool copied = VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value);

	if (copied)
		value = detoast_attr(value);
	store_open(reader, (const uint8 *) VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value));
	if (copied)
		reader->owned = value;
}

bool
series_length_fits(int64 length, bool timed, Node *soft)
{
	int limit = timed ? STORE_MAX_TIMED : STORE_MAX_UNTIMED;

	if (length > limit)
		ereturn(soft, false,
		        (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		         errmsg("%s series cannot hold more than %d points",
		                timed ? "a timed" : "an untimed", limit),
		         errdetail("The text form of a longer one might not fit in a dump."),
		         errhint("Split it into several rows, such as one a day.")));
	return true;
}

void
series_check_length(int64 length, bool timed)
{
	series_length_fits(length, timed, NULL);
}

bool
series_times_rise(const TimestampTz *times, int64 length, Node *soft)
{
	for (int64 i = 1; times != NULL && i < length; i++)
		if (times[i] < times[i - 1])
		{
			char *earlier = pstrdup(timestamptz_to_str(times[i - 1]));

			ereturn(
				soft, false,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			     errmsg("time decreases at position %d of the series", (int) i + 1),
			     errdetail("%s comes after %s.", timestamptz_to_str(times[i]), earlier),
			     errhint("Put the points in order of time; opseries_agg(ts, value) sorts them.")));
		}
	return true;
}

Datum
series_make(const double *values, const TimestampTz *times, int64 length)
{
	size_t size;
	void *series;

	series_check_length(length, times != NULL);
	series_times_rise(times, length, NULL);
	series = store_write(values, times, (uint32) length, VARHDRSZ, &size);
	SET_VARSIZE(series, size);
	return PointerGetDatum(series);
}

void
series_require_times(const store_reader *reader, const char *function)
{
	if (!reader->timed && reader->length > 0)
		ereport(ERROR,
		        (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		         errmsg("%s needs a series with times", function),
		         errhint("Build it with opseries_agg(ts, value) or opseries(times, vals).")));
}

bool
series_bigint_fits(int64 number, Node *soft)
{
	double value = (double) number;

	if (value >= 0x1p63 || (int64) value != number)
		ereturn(soft, false,
		        (errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
		         errmsg("integer %lld cannot be held exactly as float8", (long long) number),
		         errdetail("Rounding could make different values equal."),
		         errhint("Subtract a constant first, or cast to float8 to accept rounding.")));
	return true;
}

double
series_value_of_bigint(int64 number)
{
	series_bigint_fits(number, NULL);
	return (double) number;
}
