/*
 * The private tables are read and written directly, with no privileges needed and no user's code
 * run. Their owner can alter them, so their form is checked each time.
 */
#ifndef OPST_PRIVATE_TABLE_H
#define OPST_PRIVATE_TABLE_H

#include "server/compat.h"
#include "utils/relcache.h"

/* NULL unless it is a heap table with just these columns. InvalidOid stands for opseries. */
extern Relation private_table_open(Oid id, const Oid *types, int count, LOCKMODE mode);

extern void private_table_fail(Relation table, const char *reason) __attribute__((noreturn));

#endif
