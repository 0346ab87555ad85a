/* A table's series as they are now: stored pieces where nothing has changed, and rows elsewhere. */
#ifndef OPST_READER_H
#define OPST_READER_H

#include "tables/source/row_merge.h"
#include "tables/source/row_receiver.h"
#include "tables/stored/pieces.h"

typedef struct table_reader
{
	/* The current sensor, and its times that come from the rows. */
	Datum key;
	time_list changed;

	/* The rest is private. */
	sensor_kind *kind;
	piece_store *pieces;
	const range_set *changes;
	size_t next_change;
	row_sort sort;
	row_merge *rows;
	bool has_key, has_row_key;
	Datum row_key;
} table_reader;

/* Reads the rows of `changes`, a tidy set. `pieces` is NULL if nothing is stored. */
extern void reader_begin(table_reader *reader, source_table *source, piece_store *pieces,
                         const range_set *changes, row_hooks *hooks);
extern void reader_end(table_reader *reader);

/*
 * Moves to the next sensor that has changed or that `also` names; with `every`, or with changes to
 * all sensors, to the next that there is. `also` may be NULL.
 */
extern bool reader_next_sensor(table_reader *reader, const range_set *also, bool every);

/* Gives the sensor's points within some times, which must come after those of the call before. */
extern void reader_send(table_reader *reader, time_range times, point_sink *sink);

#endif
