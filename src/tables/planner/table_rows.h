/* How many rows op_find and op_series give, by the catalogs and statistics of their table. */
#ifndef OPST_TABLE_ROWS_H
#define OPST_TABLE_ROWS_H

#include "server/compat.h"
#include "nodes/pathnodes.h"

typedef enum table_call
{
	CALL_OTHER,
	CALL_FIND,
	CALL_SERIES
} table_call;

extern table_call table_call_of(const Node *expression);

/*
 * The share of a call's rows that some conditions leave. *work is set to the share of its time,
 * which is more if the table has no index and is not followed.
 */
extern double table_rows_share(PlannerInfo *root, FuncExpr *call, List *conditions, double *work);

#endif
