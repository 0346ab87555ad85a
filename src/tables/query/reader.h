/* A table's series as they are now: stored pieces where nothing has changed, and rows elsewhere. */
#ifndef OPST_READER_H
#define OPST_READER_H

#include "tables/source/row_merge.h"
#include "tables/source/row_receiver.h"
#include "tables/stored/pieces.h"

typedef struct table_reader
{
	/* The current sensor, spelt as in its first row, and its times that come from the rows. */
	Datum key;
	time_list changed;

	time_range times; /* where that first row is looked for; all times unless it is set */
	row_sort sort;
	const range_set *changes;

	/* The rest is private. */
	sensor_kind *kind;
	piece_store *pieces;
	size_t next_change;
	row_merge *rows;
	bool has_key, has_row_key, saw_spellings;
	Datum row_key;
} table_reader;

/* Reads the rows of `changes`, a tidy set. `pieces` is NULL if nothing is stored. */
extern void reader_begin(table_reader *reader, source_table *source, piece_store *pieces,
                         const range_set *changes, row_hooks *hooks);

/* The same for rows that the caller has put into the reader's sort, with row_sort_begin. */
extern void reader_begin_sorted(table_reader *reader, piece_store *pieces,
                                const range_set *changes);

/* Goes back to before the first sensor, if the hooks said that the rows are read again. */
extern void reader_rewind(table_reader *reader);
extern void reader_end(table_reader *reader);

/*
 * Moves to the next sensor that has changed or that `also` names; with `every`, or with changes to
 * all sensors, to the next that there is. `also` may be NULL.
 */
extern bool reader_next_sensor(table_reader *reader, const range_set *also, bool every);

/* Whether any of the rows that were read are the sensor's. */
extern bool reader_has_rows(const table_reader *reader);

/* Gives the sensor's points within some times, which must come after those of the call before. */
extern void reader_send(table_reader *reader, time_range times, point_sink *sink);

/* Whether a sensor has had rows or pieces in two spellings. */
extern bool reader_saw_spellings(const table_reader *reader);

/*
 * For pieces that may hide other spellings. It adds each sensor's first stored point to a tidy set
 * of changes, so that its row is read. `sensors` is NULL for all.
 */
extern void reader_add_first_points(piece_store *pieces, range_set *changes, time_range times,
                                    const range_set *sensors);

#endif
