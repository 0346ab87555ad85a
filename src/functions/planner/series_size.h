/* Estimates, for the planner, how large the series are that an expression gives. */
#ifndef OPST_SERIES_SIZE_H
#define OPST_SERIES_SIZE_H

#include "server/compat.h"
#include "nodes/pathnodes.h"

typedef struct series_size
{
	double points; /* of an array, those of all its series */
	double toast_pages;
} series_size;

/* The expression is a series or an array of them. Either argument may be NULL. */
extern series_size series_size_of(PlannerInfo *root, Node *expression);

/* The size of a locked table's TOAST table, where long series lie. */
extern double series_toast_pages(Oid table_id);

#endif
