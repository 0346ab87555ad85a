/* Checks the form of a private part, and writes its rows. */
#include "postgres.h"

#include "access/heapam.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/pg_am.h"
#include "catalog/pg_index.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "index/am.h"
#include "tables/source/source.h"
#include "tables/stored/catalog.h"
#include "tables/stored/private_table.h"

static bool
class_will_do(Form_pg_class class, int count)
{
	if (class->relam != HEAP_TABLE_AM_OID)
		return false;
	if (class->relkind == RELKIND_MATVIEW)
		return class->relnatts == count + 1 && !class->relispopulated;
	return class->relkind == RELKIND_RELATION &&
	       class->relnatts == count + (class->relpersistence == RELPERSISTENCE_TEMP);
}

static bool
type_will_do(Oid type, Oid wanted)
{
	return OidIsValid(wanted) ? type == wanted : source_type_is_series(type);
}

bool
private_table_has_form(Oid id, const Oid *types, int count)
{
	Form_pg_class class = catalog_class(id);

	if (class == NULL || !class_will_do(class, count))
		return false;
	for (int i = 0; i < count; i++)
		if (!type_will_do(get_atttype(id, (AttrNumber) (i + 1)), types[i]))
			return false;
	return true;
}

Relation
private_table_open(Oid id, const Oid *types, int count, LOCKMODE mode)
{
	Relation table = OidIsValid(id) ? try_relation_open(id, mode) : NULL;
	bool has_form = table != NULL && class_will_do(table->rd_rel, count) &&
	                !RELATION_IS_OTHER_TEMP(table) &&
	                (RelationIsPermanent(table) || !RecoveryInProgress());

	for (int i = 0; i < count && has_form; i++)
		has_form = type_will_do(TupleDescAttr(RelationGetDescr(table), i)->atttypid, types[i]);
	if (table != NULL && !has_form)
		relation_close(table, mode);
	return has_form ? table : NULL;
}

Relation
private_table_require(Oid id, const Oid *types, int count, LOCKMODE mode)
{
	Relation table = private_table_open(id, types, count, mode);

	if (table == NULL)
		private_table_fail(id, "it was changed during the call");
	return table;
}

static bool
is_btree_on(HeapTuple row, const AttrNumber *columns, int count)
{
	Form_pg_index index = (Form_pg_index) GETSTRUCT(row);
	Form_pg_class class = catalog_class(index->indexrelid);

	return class != NULL && class->relam == BTREE_AM_OID && index->indisvalid &&
	       index->indnatts == count && index->indnkeyatts == count &&
	       memcmp(index->indkey.values, columns, count * sizeof(AttrNumber)) == 0 &&
	       heap_attisnull(row, Anum_pg_index_indpred, NULL);
}

Oid
private_table_btree(Oid id, const AttrNumber *columns, int count)
{
	Oid oldest = InvalidOid;
	ListCell *cell;

	foreach (cell, catalog_rows(IndexRelationId, IndexIndrelidIndexId, Anum_pg_index_indrelid, id))
	{
		Oid index = ((Form_pg_index) GETSTRUCT((HeapTuple) lfirst(cell)))->indexrelid;

		if ((!OidIsValid(oldest) || index < oldest) && is_btree_on(lfirst(cell), columns, count))
			oldest = index;
	}
	return oldest;
}

void
private_table_clear(Relation table, Snapshot snapshot)
{
	TableScanDesc scan = table_beginscan(table, snapshot, 0, NULL);
	HeapTuple row;

	while ((row = heap_getnext(scan, ForwardScanDirection)) != NULL)
		simple_heap_delete(table, &row->t_self);
	table_endscan(scan);
}

/*
 * Opens the indexes that writes must keep up: ours, and the copies that REINDEX CONCURRENTLY makes.
 */
void
private_writer_begin(private_writer *writer, Relation table)
{
	List *indexes = RelationGetIndexList(table);
	ListCell *cell;

	*writer = (private_writer){.table = table};
	foreach (cell, indexes)
	{
		Relation index = index_open(lfirst_oid(cell), RowExclusiveLock);

		if (index->rd_index->indisready &&
		    (index->rd_rel->relam == BTREE_AM_OID || am_is_opst(index)) &&
		    heap_attisnull(index->rd_indextuple, Anum_pg_index_indexprs, NULL) &&
		    heap_attisnull(index->rd_indextuple, Anum_pg_index_indpred, NULL))
		{
			writer->indexes = lappend(writer->indexes, index);
			writer->index_infos = lappend(writer->index_infos, BuildIndexInfo(index));
		}
		else
			index_close(index, NoLock);
	}
	list_free(indexes);
}

ItemPointerData
private_writer_insert(private_writer *writer, Datum *values, bool *nulls, CommandId command,
                      Relation skipped)
{
	HeapTuple row = heap_form_tuple(RelationGetDescr(writer->table), values, nulls);
	ItemPointerData place;
	ListCell *cell, *info;

	heap_insert(writer->table, row, command, HEAP_INSERT_NO_LOGICAL, NULL);
	place = row->t_self;
	heap_freetuple(row);
	forboth(cell, writer->indexes, info, writer->index_infos)
	{
		Relation index = lfirst(cell);
		Datum key_values[INDEX_MAX_KEYS];
		bool key_nulls[INDEX_MAX_KEYS];

		if (index == skipped)
			continue;
		for (int i = 0; i < index->rd_index->indnatts; i++)
		{
			key_values[i] = values[index->rd_index->indkey.values[i] - 1];
			key_nulls[i] = nulls[index->rd_index->indkey.values[i] - 1];
		}
		index_insert(index, key_values, key_nulls, &place, writer->table, UNIQUE_CHECK_NO, false,
		             lfirst(info));
	}
	return place;
}

void
private_writer_end(private_writer *writer)
{
	ListCell *cell;

	foreach (cell, writer->indexes)
		index_close(lfirst(cell), NoLock);
}

void
private_table_fail(Oid id, const char *reason)
{
	const char *name = get_rel_name(id);

	ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED),
	                errmsg("what following stores in \"%s\" cannot be used: %s",
	                       name != NULL ? name : "a dropped relation", reason),
	                errhint("Drop that relation, and call op_refresh on its source.")));
}
