/* What a connection keeps so that its triggers can log rows without reading the catalogs. */
#ifndef OPST_WATCH_H
#define OPST_WATCH_H

#include "commands/trigger.h"

#include "tables/stored/change_log.h"

typedef struct watch watch;

/* What one trigger needs. It lasts until the next call. */
extern watch *watch_of_trigger(const TriggerData *event);

/*
 * Logs a row as it was or as it is now. It never raises an error for what the row or the log is
 * like.
 */
extern void watch_row(watch *table, TupleTableSlot *row);

/*
 * Says that a table has been refreshed into a log, which a TRUNCATE later in the transaction must
 * reach.
 */
extern void watch_for_truncation(Oid table, log_address log);

extern void watch_install(void);

#endif
