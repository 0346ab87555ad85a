/* An extension can have no progress view of its own, and an index build's has the same phases. */
#include "postgres.h"

#include "commands/defrem.h"
#include "commands/progress.h"
#include "pgstat.h"
#include "utils/timestamp.h"

#include "tables/query/progress.h"

#define FIRST_NOTICE_SECONDS 2
#define MOST_SECONDS_BETWEEN 60

void
progress_begin(progress_report *report, const char *call, const source_table *source, double total)
{
	*report = (progress_report){.call = call,
	                            .table = source->name,
	                            .seconds_between = FIRST_NOTICE_SECONDS,
	                            .next_notice =
	                                GetCurrentTimestamp() + FIRST_NOTICE_SECONDS * USECS_PER_SEC};

	/* A command that is already reporting, such as COPY, keeps its place. */
	report->in_view =
		MyBEEntry != NULL && MyBEEntry->st_progress_command == PROGRESS_COMMAND_INVALID;
	if (report->in_view)
	{
		pgstat_progress_start_command(PROGRESS_COMMAND_CREATE_INDEX, source->id);
		pgstat_progress_update_multi_param(
			2, (int[]){PROGRESS_CREATEIDX_ACCESS_METHOD_OID, PROGRESS_CREATEIDX_PHASE},
			(int64[]){get_am_oid("opst", true), PROGRESS_CREATEIDX_PHASE_BUILD});
	}
	progress_phase(report, PHASE_SCANNING, total);
}

void
progress_phase(progress_report *report, int phase, double total)
{
	report->phase = phase;
	report->total = total;
	report->done = 0;
	if (report->in_view)
		pgstat_progress_update_multi_param(3,
		                                   (int[]){PROGRESS_CREATEIDX_SUBPHASE,
		                                           PROGRESS_CREATEIDX_TUPLES_TOTAL,
		                                           PROGRESS_CREATEIDX_TUPLES_DONE},
		                                   (int64[]){phase, (int64) total, 0});
}

void
progress_step(progress_report *report, uint64 done)
{
	TimestampTz now = GetCurrentTimestamp();

	report->done = done;
	if (report->in_view)
		pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, (int64) done);
	if (now < report->next_notice)
		return;
	report->seconds_between = Min(2 * report->seconds_between, MOST_SECONDS_BETWEEN);
	report->next_notice = now + report->seconds_between * USECS_PER_SEC;
	ereport(NOTICE,
	        (errmsg("%s of %s: %llu%s %s", report->call, report->table, (unsigned long long) done,
	                report->total >= (double) done ? psprintf(" of about %.0f", report->total) : "",
	                report->phase == PHASE_SCANNING    ? "points read"
	                : report->phase == PHASE_SORTING   ? "points sorted"
	                : report->phase == PHASE_COMPARING ? "windows compared"
	                                                   : "points stored")));
}

void
progress_end(progress_report *report)
{
	if (report->in_view)
		pgstat_progress_end_command();
}
