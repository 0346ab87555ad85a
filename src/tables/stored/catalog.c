/* Scans the catalogs by their indexes. */
#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/indexing.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_inherits.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/syscache.h"

#include "tables/stored/catalog.h"

static List *
scan_rows(Oid catalog_id, Oid index, int count, ScanKey keys)
{
	Relation catalog = table_open(catalog_id, AccessShareLock);
	SysScanDesc scan = systable_beginscan(catalog, index, OidIsValid(index), NULL, count, keys);
	List *rows = NIL;
	HeapTuple row;

	while ((row = systable_getnext(scan)) != NULL)
		rows = lappend(rows, heap_copytuple(row));
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return rows;
}

List *
catalog_rows(Oid catalog, Oid index, AttrNumber column, Oid value)
{
	ScanKeyData key;

	ScanKeyInit(&key, column, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(value));
	return scan_rows(catalog, index, 1, &key);
}

List *
catalog_dependents(Oid catalog, Oid object, int column)
{
	ScanKeyData keys[3];

	ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(catalog));
	ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(object));
	ScanKeyInit(&keys[2], Anum_pg_depend_refobjsubid, BTEqualStrategyNumber, F_INT4EQ,
	            Int32GetDatum(column));
	return scan_rows(DependRelationId, DependReferenceIndexId, lengthof(keys), keys);
}

List *
catalog_dependencies(Oid catalog, Oid object)
{
	ScanKeyData keys[2];

	ScanKeyInit(&keys[0], Anum_pg_depend_classid, BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(catalog));
	ScanKeyInit(&keys[1], Anum_pg_depend_objid, BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(object));
	return scan_rows(DependRelationId, DependDependerIndexId, lengthof(keys), keys);
}

HeapTuple
catalog_class_row(Oid relation)
{
	return SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(relation));
}

Form_pg_class
catalog_class(Oid relation)
{
	HeapTuple row = catalog_class_row(relation);

	return row != NULL ? (Form_pg_class) GETSTRUCT(row) : NULL;
}

List *
catalog_relations_of_kind(char kind)
{
	List *relations = NIL;
	ScanKeyData key;
	ListCell *cell;

	ScanKeyInit(&key, Anum_pg_class_relkind, BTEqualStrategyNumber, F_CHAREQ, CharGetDatum(kind));
	foreach (cell, scan_rows(RelationRelationId, InvalidOid, 1, &key))
		relations =
			lappend_oid(relations, ((Form_pg_class) GETSTRUCT((HeapTuple) lfirst(cell)))->oid);
	return relations;
}

void
catalog_update(Oid catalog_id, HeapTuple row)
{
	Relation catalog = table_open(catalog_id, RowExclusiveLock);

	CatalogTupleUpdate(catalog, &row->t_self, row);
	table_close(catalog, RowExclusiveLock);
}

void
catalog_drop(Oid catalog, Oid object)
{
	performDeletion(&(ObjectAddress){catalog, object, 0}, DROP_RESTRICT, PERFORM_DELETION_INTERNAL);
	CommandCounterIncrement();
}

static List *
parent_rows(Oid table)
{
	return catalog_rows(InheritsRelationId, InheritsRelidSeqnoIndexId, Anum_pg_inherits_inhrelid,
	                    table);
}

List *
catalog_ancestry(Oid table)
{
	List *tables = list_make1_oid(table);

	for (int i = 0; i < list_length(tables); i++)
	{
		ListCell *cell;

		foreach (cell, parent_rows(list_nth_oid(tables, i)))
			tables = list_append_unique_oid(
				tables, ((Form_pg_inherits) GETSTRUCT((HeapTuple) lfirst(cell)))->inhparent);
	}
	return tables;
}

bool
catalog_descends(Oid table, Oid ancestor, uint64 *version)
{
	ListCell *cell;

	*version = 0;
	if (table == ancestor)
		return true;
	check_stack_depth();
	foreach (cell, parent_rows(table))
	{
		HeapTuple row = lfirst(cell);

		if (catalog_descends(((Form_pg_inherits) GETSTRUCT(row))->inhparent, ancestor, version))
		{
			*version = hash_combine64(*version, catalog_row_version(row));
			return true;
		}
	}
	return false;
}
