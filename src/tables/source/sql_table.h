/* Rows that C code hands to a statement as a table, or takes from a query. */
#ifndef OPST_SQL_TABLE_H
#define OPST_SQL_TABLE_H

#include "server/compat.h"
#include "utils/queryenvironment.h"
#include "utils/tuplestore.h"

typedef struct sql_column
{
	const char *name;
	Oid type, collation;
} sql_column;

/* A table's column, with the base type of a domain. It refuses a table that has none such. */
extern sql_column sql_column_of(Oid table, const char *name);

typedef EphemeralNamedRelationData sql_table;

extern sql_table *sql_table_begin(const char *name, const sql_column *columns, int count);

/* None of the values is NULL. */
extern void sql_table_add(sql_table *table, Datum *values);

extern bool sql_table_is_empty(const sql_table *table);
extern void sql_table_end(sql_table *table);

/* Runs a statement that may name a list of tables. Its rows are added to `into`, or dropped. */
extern void sql_table_run(const char *sql, List *tables, sql_table *into);

#endif
