/*
 * A write needs no entry of its own where an earlier transaction's covers it. That keeps the log
 * small when each row has a transaction. But a refresh may take that entry away before the write
 * commits, so the entry is owed until then. At the commit it is written, unless the covering one is
 * still there and no refresh is running. So a writer never waits for a refresh.
 */
#ifndef OPST_DEBTS_H
#define OPST_DEBTS_H

#include "tables/source/ranges.h"
#include "tables/stored/change_log.h"

/* Whether this transaction may owe another entry. */
extern bool debts_are_allowed(void);

/*
 * Owes an entry, whose place is that of the one that covers it. The caller may widen the times
 * within that one's, until the transaction ends or debts_era changes.
 */
extern log_entry *debts_add(log_address log, const log_entry *entry);

/* It changes when entries that this connection has seen may be gone. */
extern uint64 debts_era(void);

/* Calls `visit` for each entry that this transaction owes a log. */
extern void debts_each(Oid log, void (*visit)(void *arg, const log_entry *entry), void *arg);

/*
 * Call it before taking the snapshot by which entries are deleted. It waits for writers that are
 * committing, keeps later ones from leaning on any entry, and writes this transaction's debts.
 */
extern void debts_call_in(log_address log);

extern void debts_install(void);

#endif
