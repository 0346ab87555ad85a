/* A scan of op_find or op_series that hands the function the query's conditions and its LIMIT. */
#ifndef OPST_NARROWED_SCAN_H
#define OPST_NARROWED_SCAN_H

#include "nodes/extensible.h"

#include "tables/planner/table_rows.h"

/* A plan's custom_exprs. Its custom_private has how often a call may be repeated for new values. */
enum
{
	NARROWED_CALL,
	NARROWED_CLAUSES, /* a list */
	NARROWED_LIMIT    /* a list: none, or the count and perhaps the offset */
};

extern const CustomScanMethods *narrowed_scan_methods(table_call call);

/* The first registers those, and the second the hook that plans them. */
extern void narrowed_scan_install(void);
extern void narrowed_path_install(void);

#endif
