/*
 * A followed column's _op_log. An entry says that some times of a sensor may have changed. Any
 * snapshot that sees the change sees such an entry, or else pieces that have the change.
 */
#ifndef OPST_CHANGE_LOG_H
#define OPST_CHANGE_LOG_H

#include "access/genam.h"
#include "executor/tuptable.h"

#include "tables/stored/followed.h"

/* The most ranges that a sensor's changes are kept apart in. */
#define CHANGE_RANGES 16

/*
 * An entry's level counts up from 0 as a writer's entries widen. At these levels the pieces are
 * right, and _matches is still to get the matches that are expected or all: see refresh/matches.h.
 */
#define LEVEL_MATCH_EXPECTED (-1)
#define LEVEL_MATCH_ALL (-2)

/* The day of an entry that has several. */
#define MANY_DAYS DATEVAL_NOBEGIN

/* A sensor is kept as bytes, so that no change to its column needs a lock on the log. */
typedef struct log_sensor
{
	int64 columns; /* stands for the sensor and time columns; 0 puts all the rows in doubt */
	int32 hash;
	bytea *bytes;
} log_sensor;

typedef struct log_entry
{
	log_sensor sensor;
	time_range times;
	DateADT day;
	int16 level;
	ItemPointerData place;
} log_entry;

typedef struct change_log
{
	Relation table, index;
	BlockNumber known_blocks;
} change_log;

/* What a writer needs to find it again. */
typedef struct log_address
{
	Oid table, index;
} log_address;

extern const char change_log_columns[], change_log_order[];

/* Zeroes unless it is there and as it was made. It takes no lock. */
extern log_address change_log_address(const followed *follow);

/* See parts_fingerprint. Writers use no log that lacks its index, so that counts too. */
extern uint64 change_log_fingerprint(log_address address);

extern bool change_log_open(change_log *log, log_address address, LOCKMODE mode);
extern void change_log_close(change_log *log);

extern int64 change_log_columns_of(const source_table *source);
extern log_sensor change_log_sensor(const source_table *source, Datum key);
extern bool change_log_same_sensor(const log_sensor *a, const log_sensor *b);

/* Sets the entry's place. */
extern void change_log_add(change_log *log, log_entry *entry);
extern void change_log_add_times(change_log *log, source_table *source, Datum key, time_range times,
                                 int16 level);
extern void change_log_add_everything(log_address address);

/* Whether an entry with these times, or wider ones, is still at the entry's place. */
extern bool change_log_still_covers(change_log *log, const log_entry *entry);

typedef struct log_cursor
{
	log_entry entry; /* it lasts until the next */

	/* The rest is private. */
	change_log *log;
	Snapshot snapshot;
	bool finds_conflicts;
	IndexScanDesc scan;
	TupleTableSlot *slot;
} log_cursor;

/*
 * Goes over all the entries, or those that share a sensor's hash, the latest first. If `for_query`,
 * a serializable transaction conflicts with the writers of those entries as if it read their rows.
 */
extern void change_log_begin(log_cursor *at, change_log *log, Snapshot snapshot,
                             const log_sensor *sensor, bool for_query);
extern bool change_log_next(log_cursor *at);

/* Whether this transaction wrote the cursor's entry. */
extern bool change_log_is_own(const log_cursor *at);
extern void change_log_end(log_cursor *at);

/* Whether any entry was made for other columns than these. */
extern bool change_log_has_other_columns(change_log *log, Snapshot snapshot, int64 columns);

/* Whether the server tracks this transaction's reads for serializability. */
extern bool change_log_tracks_reads(void);

#endif
