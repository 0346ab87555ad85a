/*
 * One transaction's share of refreshing a column. Under one snapshot it takes the log's entries and
 * reads the rows that they cover, so an entry that commits later is left, with its rows.
 */
#ifndef OPST_STEP_H
#define OPST_STEP_H

#include "tables/query/progress.h"
#include "tables/refresh/rewrite.h"
#include "tables/stored/change_log.h"
#include "tables/stored/leaves.h"

/* What the steps of one call share. */
typedef struct refresh_plan
{
	bool has_new_pattern;
	double seconds; /* that a step should take; 0 if there can be only one */

	/* These begin as 0, and follow the pace of the work. */
	double blocks, entries;
	bool has_begun_build;
} refresh_plan;

/* The caller holds the upkeep lock. It returns whether another step is due. */
extern bool step_run(followed *follow, source_table *source, List *patterns, refresh_plan *plan);

/* The rest is shared with build.c. */

typedef struct refresh_step
{
	row_hooks hooks;
	followed *follow;
	follow_facts *facts;
	source_table *source;
	List *patterns;
	refresh_plan *plan;

	leaf_list leaves;
	change_log log;
	piece_store store; /* under the step's snapshot, which does not see its writes */
	progress_report progress;

	range_set logged;   /* the changes that the log had */
	range_set doubted;  /* the times that are in doubt for all sensors */
	range_set queued;   /* where only the matches are due */
	range_set due;      /* where all the matches are due, and not only new or expected ones */
	range_set unstored; /* what must stay in the log */
	bool is_blind;      /* the old pieces cannot tell which matches are new */
} refresh_step;

#endif
