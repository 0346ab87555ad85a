/*
 * The private parts are materialised views that are never populated. SQL can then neither read nor
 * write them, whoever runs it, and dumps and publications leave their rows out. opst reads and
 * writes their heaps directly, with no privileges needed and no user's code run. Those of a
 * temporary table are temporary tables.
 */
#ifndef OPST_PRIVATE_TABLE_H
#define OPST_PRIVATE_TABLE_H

#include "server/compat.h"
#include "storage/itemptr.h"
#include "utils/relcache.h"
#include "utils/snapshot.h"

/*
 * Whether it has these columns and then its mark, and has not been populated. InvalidOid stands for
 * opseries. An earlier release's were tables, with no mark.
 */
extern bool private_table_has_form(Oid id, const Oid *types, int count);

/* NULL unless it has that form. The second raises an error instead. */
extern Relation private_table_open(Oid id, const Oid *types, int count, LOCKMODE mode);
extern Relation private_table_require(Oid id, const Oid *types, int count, LOCKMODE mode);

/* Its oldest valid btree on just those columns, or InvalidOid. It takes no lock. */
extern Oid private_table_btree(Oid id, const AttrNumber *columns, int count);

/* Deletes the rows that a snapshot sees. */
extern void private_table_clear(Relation table, Snapshot snapshot);

typedef struct private_writer
{
	Relation table;
	List *indexes, *index_infos;
} private_writer;

extern void private_writer_begin(private_writer *writer, Relation table);

/*
 * The arrays have room for the mark. The caller enters the row in `skipped`, unless that is NULL.
 */
extern ItemPointerData private_writer_insert(private_writer *writer, Datum *values, bool *nulls,
                                             CommandId command, Relation skipped);
extern void private_writer_end(private_writer *writer);

extern void private_table_fail(Oid id, const char *reason) __attribute__((noreturn));

#endif
