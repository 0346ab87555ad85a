/*
 * A followed column's _op_log table. An entry says that some times of a sensor, or of all, may have
 * changed. It commits with the rows that it covers, so a snapshot sees both or neither.
 */
#ifndef OPST_CHANGE_LOG_H
#define OPST_CHANGE_LOG_H

#include "tables/source/ranges.h"
#include "tables/stored/followed.h"

/* The most ranges that a sensor's changes are kept apart in. */
#define CHANGE_RANGES 16

/* Returns false, having done nothing, if the log cannot take keys of that kind. */
extern bool change_log_add(Oid log, const sensor_kind *kind, Datum key, DateADT day,
                           time_range times);

/* Puts all the rows in doubt. It works whatever the log's kind of key. */
extern void change_log_add_everything(Oid log);

/*
 * Adds the entries that the snapshot sees, and with `consume` deletes them. False if it is not
 * there.
 */
extern bool change_log_read(const followed *follow, Snapshot snapshot, bool consume,
                            range_set *changes);

/*
 * A table that was followed under 0.1.0 has a real _changes table, of days. It is kept up
 * for those who read it or write to it.
 */
extern void change_log_add_day(Oid id, const sensor_kind *kind, Datum key, DateADT day);
extern void change_log_consume_days(const followed *follow, source_table *source, Snapshot snapshot,
                                    range_set *changes);

#endif
