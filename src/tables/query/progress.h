/*
 * Tells how far a long call on a table has come: in pg_stat_progress_create_index, and in notices.
 */
#ifndef OPST_PROGRESS_H
#define OPST_PROGRESS_H

#include "datatype/timestamp.h"

#include "index/am.h"
#include "tables/source/source.h"

typedef struct progress_report
{
	uint64 done;

	/* The rest is private. */
	const char *call, *table;
	bool in_view;
	int phase;
	double total;
	TimestampTz next_notice;
	int seconds_between;
} progress_report;

/* It begins in PHASE_SCANNING. `total` is 0 if it is not known. */
extern void progress_begin(progress_report *report, const char *call, const source_table *source,
                           double total);
extern void progress_phase(progress_report *report, int phase, double total);
extern void progress_step(progress_report *report, uint64 done);
extern void progress_end(progress_report *report);

#endif
