/*
 * What a query's WHERE and LIMIT let a table function skip. The conditions are still tested on its
 * rows, so it may give more than they allow, but must give all that they do.
 */
#ifndef OPST_NARROWING_H
#define OPST_NARROWING_H

#include "nodes/extensible.h"

#include "tables/query/query.h"

/* The scan of tables/planner/ passes it as the call's context. */
typedef struct narrowing
{
	ExtensibleNode node;
	List *sensors;           /* for each condition, a list of the texts that it allows */
	time_range starts, ends; /* instants */
	uint64 limit;
} narrowing;

/* One that allows everything. */
extern narrowing narrowing_none(void);

extern narrowing narrowing_of_call(FunctionCallInfo fcinfo);

/* For windows that reach that many points beyond their first. */
extern void narrowing_apply(const narrowing *narrow, table_query *query, uint32 reach);

#endif
