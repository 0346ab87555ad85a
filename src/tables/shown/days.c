/*
 * The rows of a _days view. The view is a union of two branches, only one of which gives rows. If
 * the reader may see the pieces, one joins each stored sensor to its days, so that a condition on
 * the sensor spares the others. If not, the other reads the table's rows.
 */
#include "postgres.h"

#include "utils/snapmgr.h"

#include "functions/support/call.h"
#include "tables/shown/access.h"
#include "tables/stored/day_cutter.h"

typedef struct day_rows
{
	day_cutter cutter;
	call_rows rows;
	Datum sensor;
	int64 place;
} day_rows;

static void
open_pieces(piece_store *pieces, view_access *access)
{
	pieces_require(pieces, followed_part(access->follow, PART_PIECES), &access->source.sensors,
	               GetActiveSnapshot(), AccessShareLock);
}

SCOPED_FUNCTION(opst_stored_sensors, RETURNS_VALUE)
{
	view_access *access;
	piece_store pieces;
	call_rows rows;
	Datum key;

	call_rows_begin(&rows, fcinfo);
	access = access_of_view(fcinfo, PART_DAYS);
	if (!access->shows_pieces)
		return (Datum) 0;
	open_pieces(&pieces, access);
	for (bool more = pieces_next_sensor(&pieces, NULL, &key); more;
	     more = pieces_next_sensor(&pieces, &key, &key))
	{
		call_put(&rows, key);
		call_put(&rows, BoolGetDatum(true));
		call_end_row(&rows);
	}
	pieces_close(&pieces);
	return (Datum) 0;
}

static void
put_part(day_cutter *cutter, DateADT day, const chunk *points)
{
	day_rows *days = (day_rows *) cutter;
	Datum series = day_cutter_series(cutter, points);

	call_put(&days->rows, days->sensor);
	call_put(&days->rows, DateADTGetDatum(day));
	call_put(&days->rows, Int64GetDatum(days->place++));
	call_put(&days->rows, series);
	call_end_row(&days->rows);
	pfree(DatumGetPointer(series));
}

static void
put_rows(day_rows *days, view_access *access, Oid type)
{
	table_reader reader;
	range_set all;

	ranges_begin(&all, &access->source.sensors);
	ranges_add_everywhere(&all, ALL_TIME);
	access_read_rows(access, &reader, &all);
	while (reader_next_sensor(&reader, NULL, false))
	{
		days->sensor = sensor_as_type(all.kind, reader.key, type);
		reader_send(&reader, ALL_TIME, &days->cutter.sink);
	}
	reader_end(&reader);
}

/* The parts of a stored sensor's days, or for a NULL sensor all that are read from the rows. */
SCOPED_FUNCTION(opst_day_parts, RETURNS_VALUE)
{
	day_rows days = {.sensor = PG_GETARG_DATUM(SENSOR_ARGUMENT)};
	view_access *access;
	piece_store pieces;

	call_rows_begin(&days.rows, fcinfo);
	access = access_of_view(fcinfo, PART_DAYS);
	day_cutter_begin(&days.cutter, &access->source.axis, put_part);
	if (PG_ARGISNULL(SENSOR_ARGUMENT) && !access->shows_pieces)
		put_rows(&days, access, get_fn_expr_argtype(fcinfo->flinfo, SENSOR_ARGUMENT));
	else if (!PG_ARGISNULL(SENSOR_ARGUMENT) && access->shows_pieces)
	{
		open_pieces(&pieces, access);
		pieces_send(&pieces, days.sensor, ALL_TIME, &days.cutter.sink);
		pieces_close(&pieces);
	}
	return (Datum) 0;
}
