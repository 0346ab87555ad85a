/*
 * Lets our SQL read rows that are held in C. They are tuplestores, which SPI takes as it does a
 * trigger's transition tables.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "executor/tstoreReceiver.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "tables/source/sql_table.h"

sql_column
sql_column_of(Oid table, const char *name)
{
	AttrNumber number = get_attnum(table, name);
	sql_column column = {.name = name};
	int32 modifier;

	if (number == InvalidAttrNumber)
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_COLUMN),
		                errmsg("\"%s\" has no column \"%s\"", get_rel_name(table), name),
		                errhint("Give it back the columns that op_follow gave it, or drop it.")));
	get_atttypetypmodcoll(table, number, &column.type, &modifier, &column.collation);
	column.type = getBaseType(column.type);
	return column;
}

sql_table *
sql_table_begin(const char *name, const sql_column *columns, int count)
{
	TupleDesc description = CreateTemplateTupleDesc(count);
	sql_table *table = palloc(sizeof(sql_table));

	for (AttrNumber number = 1; number <= count; number++, columns++)
	{
		TupleDescInitEntry(description, number, columns->name, columns->type, -1, 0);
		if (OidIsValid(columns->collation))
			TupleDescInitEntryCollation(description, number, columns->collation);
	}
	*table = (sql_table){
		.md = {.name = pstrdup(name), .tupdesc = description, .enrtype = ENR_NAMED_TUPLESTORE},
		.reldata = tuplestore_begin_heap(false, false, work_mem)};
	return table;
}

void
sql_table_add(sql_table *table, Datum *values)
{
	static bool none[INDEX_MAX_KEYS];

	tuplestore_putvalues(table->reldata, table->md.tupdesc, values, none);
}

bool
sql_table_is_empty(const sql_table *table)
{
	return tuplestore_tuple_count(table->reldata) == 0;
}

void
sql_table_end(sql_table *table)
{
	tuplestore_end(table->reldata);
}

void
sql_table_run(const char *sql, List *tables, sql_table *into)
{
	DestReceiver *destination = into != NULL ? CreateDestReceiver(DestTuplestore) : None_Receiver;
	ListCell *cell;

	if (into != NULL)
		SetTuplestoreDestReceiverParams(destination, into->reldata, CurrentMemoryContext, true,
		                                into->md.tupdesc,
		                                "a table of op_follow has other columns than it was given");
	SPI_connect();
	foreach (cell, tables)
	{
		sql_table *table = lfirst(cell);

		table->md.enrtuples = (double) tuplestore_tuple_count(table->reldata);
		SPI_register_relation(table);
	}
	if (SPI_execute_extended(sql, &(SPIExecuteOptions){.dest = destination}) < 0)
		elog(ERROR, "could not run: %s", sql);
	SPI_finish();
}
