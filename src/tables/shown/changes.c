/*
 * The rows of a _changes view. An entry within one day names that day. For any other change, and
 * for a reader who does not see all, they are the days within it that have points.
 */
#include "postgres.h"

#include "utils/snapmgr.h"

#include "functions/support/call.h"
#include "tables/shown/access.h"
#include "tables/stored/day_cutter.h"
#include "tables/stored/debts.h"
#include "tables/stored/stale.h"

typedef struct day_lister
{
	day_cutter cutter;
	view_access *access;
	call_rows rows;
	Oid type;
	range_set wide;

	/* Of the points that are being read. */
	Datum key;
	DateADT last;
} day_lister;

static void
put_day(day_lister *lister, Datum key, DateADT day)
{
	call_put(&lister->rows, sensor_as_type(lister->wide.kind, key, lister->type));
	call_put(&lister->rows, DateADTGetDatum(day));
	call_end_row(&lister->rows);
}

static void
take_entry(void *arg, const log_entry *entry)
{
	day_lister *lister = arg;
	Datum key;

	if (entry->level < 0 || entry->sensor.columns != change_log_columns_of(&lister->access->source))
		return;
	key = sensor_of_bytes(lister->wide.kind, PointerGetDatum(entry->sensor.bytes));
	if (entry->day != MANY_DAYS && lister->access->sees_all)
		put_day(lister, key, entry->day);
	else
		ranges_add(&lister->wide, key, entry->times);
	ranges_keep_small(&lister->wide, SIZE_MAX);
	sensor_free(lister->wide.kind, key);
}

static void
take_entries(day_lister *lister)
{
	log_address address = change_log_address(lister->access->follow);
	change_log log;
	log_cursor at;

	if (!change_log_open(&log, address, AccessShareLock))
		return;
	debts_each(address.table, take_entry, lister);
	for (change_log_begin(&at, &log, GetActiveSnapshot(), NULL, false); change_log_next(&at);)
		take_entry(lister, &at.entry);
	change_log_end(&at);
	change_log_close(&log);
}

static void
take_points(day_cutter *cutter, DateADT day, const chunk *points)
{
	day_lister *lister = (day_lister *) cutter;

	if (day != lister->last)
		put_day(lister, lister->key, day);
	lister->last = day;
}

/* The stored points count too, as a day's rows may all have been deleted. */
static void
put_wide_days(day_lister *lister)
{
	view_access *access = lister->access;
	table_reader reader;
	piece_store pieces;
	bool stored = access->shows_pieces &&
	              pieces_open(&pieces, followed_part(access->follow, PART_PIECES),
	                          lister->wide.kind, GetActiveSnapshot(), AccessShareLock);

	access_read_rows(access, &reader, &lister->wide);
	while (reader_next_sensor(&reader, NULL, false))
		for (size_t i = 0; i < reader.changed.count; i++)
		{
			lister->key = reader.key;
			lister->last = DATEVAL_NOBEGIN;
			reader_send(&reader, reader.changed.ranges[i], &lister->cutter.sink);
			if (stored)
				pieces_send(&pieces, reader.key, reader.changed.ranges[i], &lister->cutter.sink);
		}
	reader_end(&reader);
	if (stored)
		pieces_close(&pieces);
}

/* The rows of a _changes view, before its DISTINCT: a day may come twice. */
SCOPED_FUNCTION(opst_waiting_days, RETURNS_VALUE)
{
	day_lister lister = {.type = get_fn_expr_argtype(fcinfo->flinfo, SENSOR_ARGUMENT)};
	source_table *source;

	call_rows_begin(&lister.rows, fcinfo);
	lister.access = access_of_view(fcinfo, PART_CHANGES);
	source = &lister.access->source;
	day_cutter_begin(&lister.cutter, &source->axis, take_points);

	/* After a move from an earlier release the pieces are in doubt, but the days are up to date. */
	ranges_begin(&lister.wide, &source->sensors);
	if (!lister.access->follow->state.facts.was_moved)
		stale_ranges(lister.access->follow, source, ALL_TIME, NULL, &lister.wide);
	lister.wide.count = 0;
	take_entries(&lister);
	ranges_tidy(&lister.wide, SIZE_MAX);
	put_wide_days(&lister);
	return (Datum) 0;
}
