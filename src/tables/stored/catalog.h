/*
 * The system catalogs, read with no lock on the tables that they describe. A write to one partition
 * must not lock the parent, nor a query the partitions that it does not read.
 */
#ifndef OPST_CATALOG_H
#define OPST_CATALOG_H

#include "server/compat.h"
#include "access/htup_details.h"
#include "catalog/pg_class.h"
#include "nodes/pg_list.h"

/* Copies of the rows of a catalog in which an indexed OID column has some value. */
extern List *catalog_rows(Oid catalog, Oid index, AttrNumber column, Oid value);

/* The rows of pg_depend that refer to one column of an object, or with 0 to the whole of it. */
extern List *catalog_dependents(Oid catalog, Oid object, int column);

/* Those that say what an object depends on. */
extern List *catalog_dependencies(Oid catalog, Oid object);

/* It differs after any update of the row, even one that a later update undoes. */
static inline uint64
catalog_row_version(HeapTuple row)
{
	return (uint64) HeapTupleHeaderGetRawXmin(row->t_data) << 32 |
	       HeapTupleHeaderGetRawCommandId(row->t_data);
}

/* A copy of a relation's row of pg_class, or NULL. */
extern HeapTuple catalog_class_row(Oid relation);
extern Form_pg_class catalog_class(Oid relation);

extern List *catalog_relations_of_kind(char kind);

/* Writes back a changed copy of a row. The caller has locked what it describes. */
extern void catalog_update(Oid catalog, HeapTuple row);

/* Drops an object and what goes with it, and refuses if anything else depends on it. */
extern void catalog_drop(Oid catalog, Oid object);

/* The table, then its parents, then theirs. */
extern List *catalog_ancestry(Oid table);

/*
 * Whether a table is or descends from another. *version then changes if it leaves and comes back.
 */
extern bool catalog_descends(Oid table, Oid ancestor, uint64 *version);

#endif
